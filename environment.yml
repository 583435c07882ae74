# For conda: `conda env create`, then `conda activate bbbc` and `bbbc reproduce`.
# Conda supplies Python. The libraries are the pinned ones that `make` installs.
name: bbbc
channels:
  - conda-forge
dependencies:
  - python=3.12  # Binder reads no other form; on Windows, 3.11 fails in a folder such as José
  - pip
  - pip:
      - --requirement requirements.txt
      - --editable .[lab,dask,dev]
