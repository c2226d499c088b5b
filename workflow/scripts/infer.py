from lvgg.io.settings import ReadSettings
from lvgg.study.infer import infer_stage, write_outcome
from lvgg.study.log import job_log
from lvgg.study.spelling import infer_key

with job_log(snakemake.log[0], infer_key) as log:
    files, given = snakemake.input, snakemake.params
    reading = ReadSettings(**given.reading, samples=files.samples[0] if files.samples else None)
    outcome = infer_stage(
        files.table, reading, title=given.source, **given.preparing, **given.options
    )
    write_outcome(outcome, **snakemake.output)
    log.info("%r", outcome.network)
