import pandas as pd

from lvgg.plot.style import write_figure
from lvgg.study.log import job_log
from lvgg.study.report.figures import recovery_figure
from lvgg.study.report.tables import read_results, recovery_table, write_table

with job_log(snakemake.log[0]):
    table = recovery_table(pd.concat(map(read_results, snakemake.input.scores), ignore_index=True))
    write_table(table, snakemake.output.table)
    write_figure(recovery_figure(table), snakemake.output.figure)
