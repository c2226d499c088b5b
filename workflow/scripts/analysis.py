from pathlib import Path

from lvgg.analysis.steps import Settings, analyse
from lvgg.data.settings import ReadSettings
from lvgg.report.export import write_results
from lvgg.report.output_folder import staged
from lvgg.study.log import job_log

with job_log(snakemake.log[0]) as log:

    def say(line):
        notice = line.removeprefix("Warning: ")
        (log.info if notice == line else log.warning)("%s", notice)

    files = snakemake.input
    reading = ReadSettings(**snakemake.params.reading)
    weights = files.weights[0] if files.weights else None
    settings = Settings(**snakemake.params.options, weights=weights, terms=list(files.terms))
    with staged(Path(snakemake.output.page).parent, True, list(map(Path, files))) as folder:
        write_results(analyse(files.table[0], reading, settings, say), folder)
