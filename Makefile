PYTHON ?= python3
BIN := .venv/bin
# Tests and benchmarks start many processes, which would each compile the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: install demo test test-compose stand-ins lint bench

install: .venv/.installed

demo: .venv/.installed
	$(BIN)/python examples/demo.py

test: .venv/.tools
	$(BIN)/pytest -n auto --dist worksteal

test-compose: stand-ins
	$(BIN)/pytest tests/engine --timeout 900 -n 2 --dist loadfile

stand-ins: .venv/.tools
	$(BIN)/python -m tests.engine

lint: .venv/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy docker
	$(BIN)/lint-imports

bench: .venv/.installed
	$(BIN)/pip install --quiet -e ".[bench]"
	$(BIN)/python -m benchmarks

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "fairdraw needs Python 3.11 or later: set PYTHON=")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet -e .
	@touch $@

.venv/.tools: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet -e ".[lab,postgres,dask,data,examples,test]"
	@touch $@ .venv/.installed
