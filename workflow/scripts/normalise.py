from dataclasses import asdict

from lvgg.io.read import read_file
from lvgg.io.settings import ReadSettings
from lvgg.storage.fits import save_table
from lvgg.study.log import job_log
from lvgg.study.normalise import normalise
from lvgg.study.spelling import study_key
from lvgg.utils.files import write_json
from lvgg.utils.notices import collected_warnings

with job_log(snakemake.log[0]) as log, collected_warnings(log.warning, study_key) as cautions:
    sheet = snakemake.input.samples[0] if snakemake.input.samples else None
    given = snakemake.params
    reading = ReadSettings(**given.reading, samples=sheet, labelling=tuple(given.aside))
    found = read_file(snakemake.input.table, reading)
    log.info("%s", found.account)
    table, account = normalise(found, **given.options, aside=given.aside)
    save_table(table, snakemake.output.table)
    write_json(snakemake.output.account, {**asdict(account), "warnings": cautions})
