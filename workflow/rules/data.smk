# A plain local file is read where it is, so that an error names it.
FETCHED = (
    SOURCE.url or SOURCE.sha256 or SOURCE.member or SOURCE.path.suffix.lower() == ".zip"
)
CONTENT = content_of() if SOURCE.url else content_of(SOURCE.path)
READING = {**reading_options(SETTINGS["data"]), "format": SOURCE.format}
SAMPLE_SHEETS = [SETTINGS["data"]["samples"]] if SETTINGS["data"]["samples"] else []
NORMALISING = {
    "from_log_base": SETTINGS["data"]["log_base"] or SOURCE.log_base,
    "to_log_base": None if SPREADING else SETTINGS["normalise"]["log_base"],
    "max_missing": SETTINGS["normalise"]["max_missing"],
    "min_prevalence": SETTINGS["normalise"]["min_prevalence"],
    "transform": list(SCALING),
}


rule download:
    input:
        [] if SOURCE.url else user_file(SOURCE.path),
    output:
        table="results/data/source.txt",
    log:
        "logs/data/download.log",
    # A cluster's compute nodes often have no network.
    localrule: True
    conda:
        "../../envs/lvgg.yaml"
    resources:
        **requests(WHOLE_TABLE),
    params:
        options=source_options(SETTINGS),
        content=CONTENT,
        code=code_of("download"),
    script:
        "../scripts/download.py"


rule normalise:
    input:
        table=rules.download.output.table if FETCHED else user_file(SOURCE.path),
        samples=user_files(SAMPLE_SHEETS),
    output:
        table="results/data/normalised.h5",
        account="results/data/normalised.json",
    log:
        "logs/data/normalised.log",
    conda:
        "../../envs/lvgg.yaml"
    resources:
        **requests(WHOLE_TABLE),
    params:
        options=NORMALISING,
        aside=lambda wildcards: describing_columns(SETTINGS),
        reading=READING,
        content=CONTENT,
        sheet=content_of(*SAMPLE_SHEETS),
        code=code_of("normalise"),
    script:
        "../scripts/normalise.py"


rule subset:
    input:
        table="results/data/normalised.h5",
    output:
        table="results/data/p={p}.h5",
    log:
        "logs/data/p={p}.log",
    conda:
        "../../envs/lvgg.yaml"
    resources:
        **requests(WHOLE_TABLE),
    params:
        exact=is_exact_size,
        transform=list(SPREADING),
        code=code_of("subset"),
    script:
        "../scripts/subset.py"
