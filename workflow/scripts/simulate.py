from lvgg.datasets.synthetic import simulate
from lvgg.storage.fits import save_simulation
from lvgg.study.log import job_log

with job_log(snakemake.log[0]):
    p, n, seed = (int(snakemake.wildcards[name]) for name in ("p", "n", "seed"))
    save_simulation(simulate(p, n, seed, **snakemake.params.options), snakemake.output.simulation)
