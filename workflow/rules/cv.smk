if CV:

    rule split:
        input:
            table="results/data/normalised.h5",
        output:
            split="results/splits/split={split}.json",
        log:
            "logs/splits/split={split}.log",
        conda:
            "../../envs/lvgg.yaml"
        resources:
            **requests(WHOLE_TABLE),
        params:
            options={key: CV[key] for key in ("folds", "test_fraction", "seed")},
            code=code_of("split"),
        script:
            "../scripts/split.py"

    rule fit_fold:
        input:
            table="results/data/p={p}.h5",
            split="results/splits/split={split}.json",
        output:
            fit=f"results/{FOLD_FIT}.h5",
        log:
            f"logs/{FOLD_FIT}.log",
        conda:
            "../../envs/lvgg.yaml"
        resources:
            **requests(fold_needs),
        params:
            options=solver_options(SETTINGS, CV["solver"]),
            code=code_of("fit_fold"),
        script:
            "../scripts/fit_fold.py"

    rule aggregate:
        input:
            fits=fold_fits,
        output:
            grid=f"results/{SPLIT_MODEL}_scores.tsv",
        log:
            f"logs/{SPLIT_MODEL}_scores.log",
        conda:
            "../../envs/lvgg.yaml"
        # A worker process takes about as long to start as a few hundred files take to read.
        threads: lambda wildcards: 1 + len(fold_fits(wildcards)) // 1000
        resources:
            **requests(aggregate_needs),
        params:
            folds=CV["folds"],
            # Snakemake does not track a function of `threads`, so a new address reruns nothing.
            scheduler=lambda wildcards, threads: SETTINGS["dask"]["scheduler"],
            code=code_of("aggregate"),
        script:
            "../scripts/aggregate.py"

    rule refit:
        input:
            table="results/data/p={p}.h5",
            split="results/splits/split={split}.json",
            grid=f"results/{SPLIT_MODEL}_scores.tsv",
        output:
            fit=f"results/{SPLIT_MODEL}_refit.h5",
        log:
            f"logs/{SPLIT_MODEL}_refit.log",
        conda:
            "../../envs/lvgg.yaml"
        resources:
            **requests(fold_needs),
        params:
            options=solver_options(SETTINGS, CV["solver"]),
            code=code_of("refit"),
        script:
            "../scripts/refit.py"

    rule table3:
        input:
            grids=cv_files("scores.tsv"),
            refits=cv_files("refit.h5"),
        output:
            comparison="results/tables/table3.tsv",
            latex="results/tables/table3.tex",
            grids="results/tables/cv.tsv",
        log:
            "logs/tables/table3.log",
        conda:
            "../../envs/lvgg.yaml"
        resources:
            **requests(),
        params:
            split_models=SPLIT_MODELS,
            code=code_of("table3"),
        script:
            "../scripts/table3.py"
