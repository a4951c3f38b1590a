# conda env create -f environment.yml && conda activate cvchinook
# Conda supplies Python; pip installs this checkout with the tested versions. A test keeps
# the Python version and the extras in step with pyproject.toml.
name: cvchinook
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable .[lab,word,cluster,dev]
