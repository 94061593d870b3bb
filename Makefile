PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint soak mutants numba

demo: .venv/installed
	$(BIN)/tankroute demo

test: .venv/installed-dev
	$(BIN)/pytest -n auto --maxprocesses 4

soak: .venv/installed-dev
	$(BIN)/python -m tests.soak --days 20000
	$(BIN)/python -m tests.maps.soak
	$(BIN)/python -m tests.exercise.soak
	TANKROUTE_BAD_INPUTS=2000 $(BIN)/pytest -n auto tests/bad_input

# Compiles the whole kernel with and without Numba's private parts, and compares the results.
numba: .venv/installed-dev
	$(BIN)/python -m tests.optimizer.both_interfaces

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# ONLY picks mutants by name, as in `make mutants ONLY='sim.results.audit.*'`. JOBS is how many run at once.
mutants: .venv/installed-dev
	$(BIN)/mutmut run $(if $(JOBS),--max-children $(JOBS)) $(if $(ONLY),'$(ONLY)')
	$(BIN)/mutmut results | grep -v 'not checked' || true

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e ".[dev]"
	touch $@ .venv/installed
