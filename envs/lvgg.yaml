# From the root of the checkout:
#   conda env create -f envs/lvgg.yaml && conda activate lvgg && pip install --no-deps -e .
name: lvgg
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - dask-core>=2024.8
  - h5py>=3.11
  - jinja2>=3.1
  - jsonschema>=4.18
  - llvmlite>=0.44
  - matplotlib>=3.8
  - networkx>=3.2
  - numba>=0.61
  - numpy>=2.0
  - pandas>=2.2
  - platformdirs>=4.0
  - pooch>=1.8
  - psutil>=5.9
  - pyyaml>=6.0
  - requests>=2.30
  - scikit-learn>=1.6
  - scipy>=1.15
  - snakemake-executor-plugin-cluster-generic>=1.0.9
  - snakemake-executor-plugin-slurm>=2.6.1
  - snakemake-minimal>=9.27
  - threadpoolctl>=3.5
  - tqdm>=4.66
  - urllib3>=2.0
  # The extras that read xlsx, h5ad, R's files and Parquet, and that reach a Dask cluster.
  - python-calamine>=0.3
  - anndata>=0.11
  - rdata>=1.1
  - polars>=1.35
  - distributed>=2024.8
