from lvgg.biology.complexes import shared_complexes
from lvgg.biology.gene_sets import read_gene_sets
from lvgg.storage.fits import load, load_table
from lvgg.study.log import job_log
from lvgg.study.report.tables import write_table

with job_log(snakemake.log[0]):
    files = snakemake.input
    fits = {"LVGG": load(files.lvgg), "SGG": load(files.sgg)}
    fitted = load_table(files.table)
    complexes = read_gene_sets(files.complexes).for_table(fitted)
    table = shared_complexes(fits, fitted, complexes, snakemake.params.top)
    table["converged"] = [name not in fits or fits[name].converged for name in table.method]
    write_table(table, snakemake.output.table)
