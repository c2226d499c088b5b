from lvgg.plot.style import write_figure
from lvgg.storage.fits import load_outcome
from lvgg.study.log import job_log
from lvgg.study.report.figures import timing_figure
from lvgg.study.report.tables import timing_table, write_table

with job_log(snakemake.log[0]):
    table = timing_table({data: map(load_outcome, fits) for data, fits in snakemake.input.items()})
    write_table(table, snakemake.output.table)
    write_figure(timing_figure(table), snakemake.output.figure)
