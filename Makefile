# Each target installs what it needs into .venv, at the versions in constraints.txt.
PYTHON ?= python3
BIN := .venv/bin
SIZE ?= full
# Test workers already fill the cores, and idle BLAS threads would spin against them.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest

.PHONY: install demo test test-slow test-spark snapshots lint docs tutorial bench

install: .venv/has-main

demo: .venv/has-main
	$(BIN)/capaxis demo

test: .venv/has-test .venv/duckdb-1.4
	$(PYTEST) --numprocesses 2 --dist loadfile --no-loadscope-reorder

test-slow: .venv/has-test
	$(PYTEST) -m 'slow and not spark'

test-spark: .venv/has-test .venv/has-spark
	$(PYTEST) -m 'spark and not slow'

# Rewrites tests/snapshots, after a change to a command, a Python name, a result or a table.
snapshots: .venv/has-test
	$(PYTEST) --update-snapshots -k test_snapshot_of tests/*/test_public_*.py

lint: .venv/has-lint .venv/has-bench
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	folder=$$(mktemp -d); CAPAXIS_WAREHOUSE=$$folder $(BIN)/sqlfluff lint models tests/dbt; \
		status=$$?; rm -r $$folder; exit $$status

docs: .venv/has-docs
	$(BIN)/mkdocs build

# Runs the tutorial, and saves its outputs in it.
tutorial: .venv/has-docs
	$(BIN)/jupyter nbconvert --execute --inplace --coalesce-streams \
		--ExecutePreprocessor.record_timing=False docs/tutorial.ipynb

bench: .venv/has-bench
	$(BIN)/python -m benchmarks --size $(SIZE)

# An older client, which must be able to read a warehouse.
.venv/duckdb-1.4: | $(BIN)/python
	$(BIN)/pip install --quiet --no-deps --target $@ duckdb==1.4.5

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "capaxis needs Python 3.11 or later. Name one with `make PYTHON=python3.11`.")'
	$(PYTHON) -m venv .venv

.venv/has-%: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.$(if $(filter main,$*),,[$*])'
	@touch $@
