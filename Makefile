PYTHON ?= python3
BIN := .venv/bin

.PHONY: maps test test-slow test-lowest test-windows lint test-install bench

maps: .venv/.installed
	$(BIN)/microzone build

# The tests start many processes, which would each compile the package again without this.
unexport PYTHONDONTWRITEBYTECODE
PYTEST := $(BIN)/pytest -n 2 --dist loadfile

test: .venv/.installed-test
	$(PYTEST) -m "not slow"

test-slow: .venv/.installed-test
	$(PYTEST) -m slow

test-lowest: .venv/.installed-test
	PYTHON=$(PYTHON) bash tests/lowest.sh

test-windows: .venv/.installed-test
	bash tests/windows.sh

test-install: .venv/.installed-test
	PYTHON=$(PYTHON) bash tests/installed.sh

BENCHMARKS ?= app accuracy relation thickness boreholes learning held kriging commands study suite server hvsr fk transfer \
	inversion calibration_hv calibration_joint spectra response recorded liquefaction

bench: .venv/.installed-bench .venv/.installed-test
	for name in $(BENCHMARKS); do $(BIN)/python -m benchmarks.$$name || exit 1; done

.PHONY: docs pictures

docs: .venv/.installed-docs
	$(BIN)/mkdocs build

pictures: .venv/.installed-test
	$(BIN)/python -m docs.scripts.make_pictures

lint: .venv/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
