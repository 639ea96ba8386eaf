PYTHON ?= python3
BIN := .venv/bin
# Tests and benchmarks start many processes, which would each compile the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: install tools demo test test-compose stand-ins lint bench lock

# These need no make: see dev.py.
install tools demo test:
	@$(PYTHON) dev.py $@

test-compose: stand-ins
	$(BIN)/pytest tests/engine --timeout 900 -n 2 --dist loadfile

stand-ins: tools
	$(BIN)/python -m tests.engine

lint: tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy docker dev.py
	$(BIN)/lint-imports

bench: install
	$(BIN)/pip install --quiet -e ".[bench]"
	$(BIN)/python -m benchmarks

# Versions for every system, with no index's address. Remove the file first to upgrade them all.
lock: tools
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-annotate --no-header \
	    $(addprefix --extra ,lab postgres dask data examples test) pyproject.toml -o requirements.lock
