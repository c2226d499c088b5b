from lvgg.storage.fits import load_summary
from lvgg.study.cv.grid import read_grid
from lvgg.study.log import job_log
from lvgg.study.report.latex import write_comparison_latex
from lvgg.study.report.tables import comparison_table, grids_table, write_table

with job_log(snakemake.log[0]):
    split_models = snakemake.params.split_models
    grids = dict(zip(split_models, map(read_grid, snakemake.input.grids), strict=True))
    refits = dict(zip(split_models, map(load_summary, snakemake.input.refits), strict=True))
    comparison = comparison_table(grids, refits)
    write_table(comparison, snakemake.output.comparison)
    write_comparison_latex(comparison, snakemake.output.latex)
    write_table(grids_table(grids), snakemake.output.grids)
