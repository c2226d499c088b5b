from lvgg.storage.fits import load
from lvgg.study.log import job_log
from lvgg.study.report.tables import write_table

with job_log(snakemake.log[0]):
    fit = load(snakemake.input.fit)
    write_table(fit.edges().assign(converged=fit.converged), snakemake.output.table)
