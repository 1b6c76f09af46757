PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-install test-engines test-browser lint docs bench

demo: .venv/.has-test
	$(BIN)/rating-engine demo demo

test: .venv/.has-test
	$(BIN)/python -m pytest -q -n auto

test-install: .venv/.has-test
	$(BIN)/python -m pytest -q -m install

test-engines: .venv/.has-test .venv/.has-postgres .venv/.has-spark
	$(BIN)/python -m pytest -q -m engines -n 2 --dist loadgroup

test-browser: .venv/.has-test .venv/.has-browser
	REQUIRE_BROWSER=1 $(BIN)/python -m pytest -q tests/report/test_browser.py

lint: .venv/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: .venv/.has-test
	$(BIN)/python -m tests.warehouse.view_page

bench: .venv/.has-bench .venv/.has-postgres .venv/.has-spark
	$(BIN)/python -m benchmarks $(ROWS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

# Installs the project with one extra, again whenever its dependencies change.
.venv/.has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$*]"
	touch $@
