from lvgg.storage.fits import load_table, save_table
from lvgg.study.log import job_log
from lvgg.study.normalise import subset

with job_log(snakemake.log[0]):
    table, size, given = load_table(snakemake.input.table), snakemake.wildcards.p, snakemake.params
    kept = subset(table, size, exact=given.exact, transform=given.transform)
    save_table(kept, snakemake.output.table)
