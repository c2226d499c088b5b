from pathlib import Path

from lvgg.analysis.penalised import analyse
from lvgg.analysis.settings import FitSettings
from lvgg.analysis.voice import Voice
from lvgg.data.settings import ReadSettings
from lvgg.report.export import write_results
from lvgg.report.output_folder import staged
from lvgg.study.log import job_log
from lvgg.study.spelling import analysis_key

with job_log(snakemake.log[0], analysis_key) as log:
    files = snakemake.input
    sheet = files.samples[0] if files.samples else None
    weights = files.weights[0] if files.weights else None
    reading = ReadSettings(**snakemake.params.reading, samples=sheet)
    settings = FitSettings(**snakemake.params.options, weights=weights, terms=list(files.terms))
    voice = Voice(notice=log.info, warning=log.warning, spelling=analysis_key)
    with staged(Path(snakemake.output.page).parent, True, list(map(Path, files))) as folder:
        write_results(analyse(files.table[0], reading, settings, voice), folder)
