PYTHON ?= python3
BIN := .venv/bin
DEMO := build/sensor-log

.PHONY: demo test lint bench clean

# The last step rejects a cut-off upload on purpose, so its exit status must be 1.
demo: .venv/.installed
	$(BIN)/python corpora/examples/sensor-log/generate.py $(DEMO)/corpus
	$(BIN)/filtergen analyze corpora/examples/sensor-log/sensor_log.py --inputs $(DEMO)/corpus --out $(DEMO)/sensor_log_filter.py
	head -c 10 $(DEMO)/corpus/0000.wlog > $(DEMO)/cut-off.wlog
	$(BIN)/filtergen check $(DEMO)/sensor_log_filter.py $(DEMO)/corpus/0000.wlog $(DEMO)/cut-off.wlog; test $$? -eq 1

test: .venv/.installed
	$(BIN)/python -m pytest -n auto $(PYTEST_ARGS)

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/.installed-bench
	$(BIN)/python benchmarks/filters.py
	$(BIN)/python benchmarks/analysis.py
	$(BIN)/python benchmarks/scale.py

clean:
	rm -rf build dist

.venv/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[test]'
	@touch $@

.venv/.installed-dev: pyproject.toml | .venv/.installed
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@

.venv/.installed-bench: pyproject.toml | .venv/.installed
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[bench]'
	@touch $@

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("filtergen needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
