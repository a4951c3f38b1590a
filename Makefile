PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
PYTEST := $(BIN)/pytest --numprocesses 2 --dist loadfile

# A folder of the study files beside the checkout stands in for the downloads.
ifneq ($(wildcard ../shared/upstream),)
export CVCHINOOK_MIRROR ?= $(abspath ../shared/upstream)
endif

.PHONY: reports test test-all lab lint bench references frozen constraints

reports: $(INSTALLED)  ## Build every report into reports/
	-$(BIN)/cvchinook data fetch
	$(BIN)/cvchinook report

test: $(INSTALLED)  ## Run the quick tests, which start no kernel or browser
	$(PYTEST) -m "not slow"

test-all: test  ## Run the quick tests, and then the slow ones
	$(PYTEST) -m slow

# The server's root is the whole checkout, so that the chapters' links to docs/ work.
lab: $(INSTALLED)  ## Open the notebooks in JupyterLab
	$(BIN)/jupyter lab --ServerApp.root_dir=. --LabApp.default_url=/lab/tree/notebooks

lint: $(INSTALLED)  ## Check style and types
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(INSTALLED)  ## Print speed ratios and peak memory
	$(BIN)/python benchmarks/run.py

references: $(INSTALLED)  ## Store the outputs that nbval compares; NAMES="winter-run" for some
	$(BIN)/python tests/notebook_references.py $(NAMES)

frozen: $(INSTALLED)  ## Record every report's estimates, flags and intervals, after a change that means to move them
	$(BIN)/python tests/frozen_estimates.py

constraints:  ## Pin versions again after a change to pyproject.toml (needs uv)
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --quiet -o constraints.txt

$(INSTALLED): pyproject.toml constraints.txt
	$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'Python 3.11+ is needed')"
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[lab,word,cluster,dev]"
	$(BIN)/python -m compileall -q lib
	touch $@
