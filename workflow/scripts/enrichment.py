from lvgg.biology.enrichment import enriched_in_each
from lvgg.biology.gene_sets import read_each
from lvgg.storage.fits import load, load_table
from lvgg.study.log import job_log
from lvgg.study.report.tables import write_table

with job_log(snakemake.log[0]):
    fit, options = load(snakemake.input.fit), snakemake.params.options
    fitted = load_table(snakemake.input.table)
    terms = [each.for_table(fitted) for each in read_each(snakemake.input.terms)]
    table = enriched_in_each(fit, terms, **options)
    write_table(table.assign(converged=fit.converged), snakemake.output.table)
