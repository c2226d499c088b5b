from lvgg.storage.fits import load_simulation
from lvgg.study.log import job_log
from lvgg.study.recovery import recoveries
from lvgg.utils.files import write_tsv

with job_log(snakemake.log[0]):
    data = load_simulation(snakemake.input.simulation)
    records = list(recoveries(data, **snakemake.params.grid, **snakemake.params.options))
    write_tsv(snakemake.output.scores, records[0], (list(row.values()) for row in records))
