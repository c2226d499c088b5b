from lvgg.io.settings import ReadSettings
from lvgg.storage.fits import load_table
from lvgg.study.infer.outcome import write_outcome
from lvgg.study.infer.stage import infer_stage
from lvgg.study.log import job_log
from lvgg.study.spelling import infer_key

with job_log(snakemake.log[0], infer_key) as log:
    files, given = snakemake.input, snakemake.params
    table, reading = load_table(files.table), ReadSettings(**given.reading)
    outcome = infer_stage(table, files.source, reading, given.transform, **given.options)
    write_outcome(outcome, **snakemake.output)
    log.info("%r", outcome.network)
