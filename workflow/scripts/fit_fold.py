from lvgg.fitting.runner import Options
from lvgg.storage.fits import load_table, save
from lvgg.study.cv.held_out import fit_and_score
from lvgg.study.cv.splits import read_split
from lvgg.study.log import job_log

with job_log(snakemake.log[0]) as log:
    result = fit_and_score(
        load_table(snakemake.input.table),
        *read_split(snakemake.input.split).parts(int(snakemake.wildcards.fold)),
        float(snakemake.wildcards.lambda1),
        float(snakemake.wildcards.lambda2),
        Options(**snakemake.params.options),
    )
    save(result, snakemake.output.fit)
    log.info("%r", result)
