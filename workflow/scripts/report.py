from pathlib import Path

from lvgg.storage.fits import load, load_outcome, load_summary
from lvgg.study.cv.grid import read_grid
from lvgg.study.infer import read_outcome
from lvgg.study.log import job_log
from lvgg.study.normalise import Account
from lvgg.study.report.study import Study, write_study
from lvgg.study.report.tables import read_results
from lvgg.utils.files import read_json

with job_log(snakemake.log[0]):
    files, split_models = snakemake.input, snakemake.params.split_models
    study = Study(
        source=snakemake.params.source,
        reading=Account(**read_json(files.account)),
        transform=snakemake.params.transform,
        synthetic_fits=[load_outcome(path) for path in files.synthetic_fits],
        fits=[load_outcome(path) for path in files.fits],
        grids=dict(zip(split_models, map(read_grid, files.grids), strict=True)),
        refits=dict(zip(split_models, map(load_summary, files.refits), strict=True)),
        network=load(files.network) if files.network else None,
        tested=read_outcome(*files.tested) if files.tested else None,
        tables={Path(path).stem: read_results(path) for path in files.tables},
        figures={Path(path).stem: Path(path).read_bytes() for path in files.figures},
    )
    page, figures = snakemake.output.page, snakemake.output.figures or None
    write_study(study, page, figures=figures, rows=snakemake.params.rows)
