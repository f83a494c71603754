# conda env create -f environment.yml: fishpapers with Quarto, the renderer of record.
name: fishpapers
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.15  # those for which the versions in constraints.txt have wheels
  - quarto>=1.9,<2
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable .
