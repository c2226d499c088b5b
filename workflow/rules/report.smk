rule report:
    input:
        account="results/data/normalised.json",
        synthetic_fits=list(FITS["table1"]),
        fits=list(FITS["table2"]),
        grids=cv_files("scores.tsv"),
        refits=cv_files("refit.h5"),
        network="results/network/fit.h5" if CV else [],
        tested=[rules.infer.output.network, rules.infer.output.notes] if INFER else [],
        tables=expand("results/tables/{name}.tsv", name=OTHER_TABLES),
        figures=expand("results/figures/{name}.svg", name=FIGURES),
        whole=lambda wildcards: remade_if_partial(rules.report.output),
    output:
        page="results/report.html",
        figures=directory("results/figures/network") if CV else [],
    log:
        "logs/report.log",
    conda:
        "../../envs/lvgg.yaml"
    params:
        source=lambda wildcards: SOURCE.title,
        transform=[*SCALING, *SPREADING],
        order=[*FITS["table1"], *FITS["table2"]],
        split_models=SPLIT_MODELS,
        rows=SETTINGS["report"]["top_edges"],
        code=code_of("report"),
    script:
        "../scripts/report.py"
