from lvgg.storage.fits import load_simulation, save_outcome
from lvgg.study.log import job_log
from lvgg.study.timing import fit_prepared, timed_fit

with job_log(snakemake.log[0]) as log:
    outcome = timed_fit(
        fit_prepared,
        load_simulation(snakemake.input.simulation).covariance,
        float(snakemake.wildcards.lambda1),
        float(snakemake.wildcards.lambda2),
        time_limit=snakemake.params.time_limit,
        **snakemake.params.options,
    )
    save_outcome(outcome, snakemake.output.fit)
    log.info("%r", outcome)
