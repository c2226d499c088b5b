from lvgg.data.dataset import Dataset
from lvgg.storage.fits import load_table, save
from lvgg.study.cv.grid import read_grid
from lvgg.study.cv.network import chosen_network
from lvgg.study.log import job_log
from lvgg.study.normalise import Account
from lvgg.utils.files import read_json

with job_log(snakemake.log[0]) as log:
    files, given = snakemake.input, snakemake.params
    table, account = load_table(files.table), Account(**read_json(files.account))
    provenance = account.provenance(given.source, given.transform, table)
    data = Dataset(table=table, provenance=provenance, source=given.source)
    result = chosen_network(data, read_grid(files.grid), **given.options)
    save(result, snakemake.output.fit)
    log.info("%r", result)
