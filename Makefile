# Each target first sets up what it needs in .venv.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install --quiet --no-compile

.PHONY: demo test lint bench bench-quick results docs browser slurm

demo: $(VENV)/has-mechopt
	$(BIN)/mechopt run studies/planetary.toml
	$(BIN)/mechopt run studies/dwell.toml

test: $(VENV)/has-test
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile -q

lint: $(VENV)/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# `make bench RACES="gears pareto"` runs only those.
bench: $(VENV)/has-test $(VENV)/has-bench
	$(BIN)/python -m benchmarks $(RACES)

bench-quick: $(VENV)/has-test $(VENV)/has-bench
	$(BIN)/python -m benchmarks --quick

results: $(VENV)/has-mechopt
	$(BIN)/python -m tools.results

docs: $(VENV)/has-mechopt
	$(BIN)/python -m tools.declared

# The report's browser tests are skipped without Chromium. This needs root, on Debian.
browser:
	command -v chromium || (apt-get update -qq && apt-get install -y -qq chromium)

# One real run through a single-node SLURM; see docs/clusters.md.
slurm: $(VENV)/has-test
	tools/slurm/check.sh $(abspath $(BIN))/python

$(VENV)/has-mechopt: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit("mechopt needs Python 3.11 or later: make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv $(VENV)
	$(PIP) --editable .
	touch $@

$(VENV)/has-%: $(VENV)/has-mechopt
	$(PIP) --editable '.[$*]'
	touch $@
