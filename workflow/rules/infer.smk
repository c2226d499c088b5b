if INFER:

    rule infer:
        input:
            table=rules.normalise.output.table,
            source=rules.normalise.input.table,
        output:
            network="results/inference/network.h5",
            notes="results/inference/notes.json",
            edges="results/tables/tested_edges.tsv",
        log:
            "logs/inference/network.log",
        conda:
            "../../envs/lvgg.yaml"
        resources:
            **requests(WHOLE_TABLE, fit_needs(INFER["p"], "auto", fits=3)),
        params:
            options=INFER,
            transform=list(SPREADING),
            reading=READING,
            code=code_of("infer"),
        script:
            "../scripts/infer.py"
