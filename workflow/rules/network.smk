if CV:

    # The first split chooses the penalties, so that adding splits leaves the network as it is.
    rule network:
        input:
            table=expand("results/data/p={p}.h5", p=CV["p"])[0],
            account=rules.normalise.output.account,
            grid=cv_files("scores.tsv")[0],
        output:
            fit="results/network/fit.h5",
        log:
            "logs/network/fit.log",
        conda:
            "../../envs/lvgg.yaml"
        resources:
            **requests(fit_needs(CV["p"], CV["solver"])),
        params:
            options=solver_options(SETTINGS, CV["solver"]),
            source=lambda wildcards: SOURCE.title,
            transform=[*SCALING, *SPREADING],
            code=code_of("network"),
        script:
            "../scripts/network.py"

    rule edges:
        input:
            fit="results/network/fit.h5",
        output:
            table="results/tables/edges.tsv",
        log:
            "logs/tables/edges.log",
        conda:
            "../../envs/lvgg.yaml"
        resources:
            **requests(),
        params:
            code=code_of("edges"),
        script:
            "../scripts/edges.py"
