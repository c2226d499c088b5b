from lvgg.storage.fits import load_table
from lvgg.study.cv.splits import draw_split, write_split
from lvgg.study.log import job_log

with job_log(snakemake.log[0]):
    n_samples = len(load_table(snakemake.input.table).index)
    split = draw_split(n_samples, number=int(snakemake.wildcards.split), **snakemake.params.options)
    write_split(split, snakemake.output.split)
