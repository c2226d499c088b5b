from lvgg.data.table import impute
from lvgg.fitting.api import fit
from lvgg.storage.fits import load_table, save
from lvgg.study.cv.grid import choose, read_grid
from lvgg.study.log import job_log

with job_log(snakemake.log[0]) as log:
    best = choose(read_grid(snakemake.input.grid)).best
    samples = impute(load_table(snakemake.input.table))
    result = fit(samples, best.lambda1, best.lambda2, **snakemake.params.options)
    save(result, snakemake.output.fit)
    log.info("%r", result)
