# Each target builds what it needs in .venv. Another Python: make run PYTHON=python3.12
PYTHON ?= python3
RESULTS ?= results
PORT ?= 5006
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check
COMPILED := antxr._physics.structure.compiled, antxr._physics.structure.patches.refinement, antxr._physics.warm.kernel

.PHONY: run catalog test quick hooks lint docs bench audit

run: catalog
	$(BIN)/antxr serve $(RESULTS) --port $(PORT)

catalog: .venv/.has-run
	@test -f $(RESULTS)/.antxr-shipped || { $(BIN)/antxr catalog build $(RESULTS) && touch $(RESULTS)/.antxr-shipped; }

test: .venv/.has-test
	@$(BIN)/python -c "import $(COMPILED)" # once, and not in each worker
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest --numprocesses=2 $(ARGS)

quick:
	@$(MAKE) --no-print-directory test ARGS='-m "not slow" $(ARGS)'

hooks: .venv/.has-test
	$(BIN)/pre-commit install

lint: .venv/.has-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: .venv/.has-test
	$(BIN)/python scripts/build_site.py
	@echo "Open build/site/index.html"

audit: .venv/.has-test
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m scripts.audit $(ARGS)

# PyNEC and FastCap2 are only baselines, so they are installed here and are no dependencies.
bench: .venv/.has-test
	$(INSTALL) PyNEC FastCap2 threadpoolctl
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.has-run: pyproject.toml | $(BIN)/python
	@echo "Installing antxr into .venv. This takes a minute or two."
	$(INSTALL) --editable '.[dask,ionosphere]'
	@touch $@

.venv/.has-test: pyproject.toml | $(BIN)/python
	@echo "Installing antxr and its test tools into .venv. This takes a few minutes."
	$(INSTALL) --editable '.[test,lint,docs]'
	@touch $@ .venv/.has-run
