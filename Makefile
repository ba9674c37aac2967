ifeq ($(OS),Windows_NT)
PYTHON ?= py
BIN := .venv/Scripts
EXE := .exe
else
PYTHON ?= python3
BIN := .venv/bin
endif
CONDA ?= micromamba
STUDY ?= data/studies/fan-belts.yaml
INSTALL := $(BIN)/uv pip install --quiet --python $(BIN)/python$(EXE) --compile-bytecode --constraints constraints.txt --editable

.PHONY: report lab verify book test lint pytest bench mutate notebooks docs conda

report: .venv/.base
	$(BIN)/wearbook report "$(STUDY)"

lab: .venv/.base
	$(BIN)/wearbook lab

verify book: .venv/.base
	$(BIN)/wearbook $@

test: lint pytest

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# Tests start many processes, and each would compile the library again under PYTHONDONTWRITEBYTECODE.
pytest: .venv/.dev
	$(BIN)/python -m compileall -q lib
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses=auto --maxprocesses=4 --dist=loadgroup -m "not simulation"

bench: .venv/.dev .venv/.bench
	$(BIN)/python -m compileall -q lib
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses=auto --maxprocesses=4 -m simulation
	@for benchmark in tests/benchmarks/bench_*.py; do $(BIN)/python $$benchmark || failed=1; done; exit $${failed:-0}

# Builds environment.yml, and tries it. With conda itself: make conda CONDA=conda
conda:
	rm -rf .conda
	$(CONDA) env create --yes --quiet --prefix "$(CURDIR)/.conda" --file environment.yml
	$(CONDA) run --prefix "$(CURDIR)/.conda" wearbook report "$(STUDY)" --out reports/conda
	$(CONDA) run --prefix "$(CURDIR)/.conda" wearbook verify

# For example: make mutate MUTATE="--seed 7 --only warranty"
mutate: .venv/.base
	$(BIN)/python tools/mutate.py $(MUTATE)

notebooks: .venv/.base
	$(BIN)/python tools/refresh_notebooks.py notebooks/start_here.ipynb notebooks/derivations/*.ipynb notebooks/lessons/*.ipynb

docs: .venv/.base
	$(BIN)/python tools/generate_docs.py

$(BIN)/uv$(EXE):
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or newer is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check uv==0.13.15

.venv/.base: pyproject.toml constraints.txt | $(BIN)/uv$(EXE)
	$(INSTALL) .
	@touch $@

.venv/.dev .venv/.bench: .venv/.%: pyproject.toml constraints.txt | $(BIN)/uv$(EXE)
	$(INSTALL) ".[$*]"
	@touch $@ .venv/.base
