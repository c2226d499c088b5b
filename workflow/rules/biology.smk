if BIOLOGY["complexes"]:

    use rule network as sgg_network with:
        input:
            table=rules.network.input.table,
            account=rules.network.input.account,
            grid=cv_files("scores.tsv")[1],
        output:
            fit="results/network/sgg_fit.h5",
        log:
            "logs/network/sgg_fit.log",

    rule complexes:
        input:
            table=rules.network.input.table,
            lvgg=rules.network.output.fit,
            sgg="results/network/sgg_fit.h5",
            complexes=user_file(BIOLOGY["complexes"]),
        output:
            table="results/tables/complexes.tsv",
        log:
            "logs/tables/complexes.log",
        conda:
            "../../envs/lvgg.yaml"
        resources:
            **requests(matrix_needs(CV["p"])),
        params:
            top=BIOLOGY["top_edges"],
            content=content_of(BIOLOGY["complexes"]),
            code=code_of("complexes"),
        script:
            "../scripts/complexes.py"


if BIOLOGY["terms"]:

    rule enrichment:
        input:
            fit=rules.network.output.fit,
            table=rules.network.input.table,
            terms=[user_file(path) for path in dict.fromkeys(BIOLOGY["terms"])],
        output:
            table="results/tables/enrichment.tsv",
        log:
            "logs/tables/enrichment.log",
        conda:
            "../../envs/lvgg.yaml"
        resources:
            **requests(),
        params:
            options={key: BIOLOGY[key] for key in ("top_fraction", "fdr")},
            content=content_of(*BIOLOGY["terms"]),
            code=code_of("enrichment"),
        script:
            "../scripts/enrichment.py"
