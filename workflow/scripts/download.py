from lvgg.datasets.download import fetch
from lvgg.datasets.sources import source_of
from lvgg.study.log import job_log

with job_log(snakemake.log[0]):
    fetch(source_of(**snakemake.params.options), snakemake.output.table)
