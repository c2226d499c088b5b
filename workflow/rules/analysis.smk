if ANALYSIS:

    ANALYSIS_TABLES = files_behind(ANALYSIS["table"], *analysis_files(SETTINGS)["join"])

    rule analysis:
        input:
            **{
                key: user_files(paths)
                for key, paths in analysis_files(SETTINGS).items()
            },
            whole=lambda wildcards: remade_if_partial(rules.analysis.output),
        output:
            stored=f"results/analysis/{KINDS[analysis_kind(SETTINGS)].stored}",
            edges="results/analysis/edges.tsv",
            loadings="results/analysis/loadings.tsv",
            network="results/analysis/network.graphml",
            page="results/analysis/report.html",
        log:
            "logs/analysis.log",
        conda:
            "../../envs/lvgg.yaml"
        resources:
            **requests(table_needs(*ANALYSIS_TABLES), analysis_needs),
        params:
            kind=analysis_kind(SETTINGS),
            reading=reading_options(ANALYSIS),
            options=analysis_options(SETTINGS),
            content=content_of(*chain(*analysis_files(SETTINGS).values())),
            code=code_of("analysis"),
        script:
            "../scripts/analysis.py"
