# conda env create -f environment.yml && conda activate srfo && make reproduce
name: srfo
channels:
  - conda-forge
dependencies:
  - python=3.12
  - pip
  - pip:
      - -r requirements.lock
      - -e .
