if INFER:

    rule infer:
        input:
            table=rules.normalise.input.table,
            samples=user_files(SAMPLE_SHEETS),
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
            preparing={**NORMALISING, "transform": [*SCALING, *SPREADING]},
            reading=READING,
            source=lambda wildcards: SOURCE.title,
            content=CONTENT,
            sheet=content_of(*SAMPLE_SHEETS),
            code=code_of("infer"),
        script:
            "../scripts/infer.py"
