from lvgg.errors import spelt
from lvgg.study.cv.aggregate import aggregate
from lvgg.study.cv.grid import choose, write_grid
from lvgg.study.log import job_log
from lvgg.study.spelling import study_key

# Dask's worker processes import this file again.
if __name__ == "__main__":
    with job_log(snakemake.log[0]) as log:
        where = {"workers": snakemake.threads, "scheduler": snakemake.params.scheduler}
        grid = aggregate(snakemake.input.fits, snakemake.params.folds, **where)
        write_grid(grid, snakemake.output.grid)
        for caution in choose(grid).cautions():
            log.warning("%s: %s", snakemake.output.grid, spelt(caution, study_key))
