from lvgg.storage.fits import load_outcome
from lvgg.study.log import job_log
from lvgg.study.report.latex import write_fits_latex
from lvgg.study.report.tables import fits_table, write_table

with job_log(snakemake.log[0]):
    table = fits_table(map(load_outcome, snakemake.input.fits))
    write_table(table, snakemake.output.table)
    write_fits_latex(table, snakemake.output.latex, synthetic=snakemake.params.synthetic)
