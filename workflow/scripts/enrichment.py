from pathlib import Path

import pandas as pd

from lvgg.biology.enrichment import enriched_terms
from lvgg.biology.gene_sets import read_gene_sets
from lvgg.store import load
from lvgg.study.log import job_log
from lvgg.study.report.tables import write_table

with job_log(snakemake.log[0]):
    fit, options = load(snakemake.input.fit), snakemake.params.options
    tables = [
        enriched_terms(fit, read_gene_sets(path), **options).assign(annotation=Path(path).name)
        for path in snakemake.input.terms
    ]
    table = pd.concat(tables, ignore_index=True).assign(converged=fit.converged)
    write_table(table, snakemake.output.table)
