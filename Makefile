PYTHON ?= python3
SCALE ?= default
BIN := .venv/bin

.PHONY: demo test lint bench paper wheel-check oldest

demo: .venv/installed
	$(BIN)/dsegcli generate brr -n 100000 -a 5 --seed 1 \
		| $(BIN)/dsegcli fas --method nbpr -D 16 > /dev/null

test: .venv/installed-dev
	$(BIN)/pytest -q -n 3 --dist loadfile

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/installed-dev
	$(BIN)/python -m benchmarks.ensembles quick
	$(BIN)/python -m benchmarks.sweep
	$(BIN)/python -m benchmarks.batch start-up
	$(BIN)/python -m benchmarks.reading

paper: .venv/installed-dev
	$(BIN)/python -m benchmarks.reproduction --scale $(SCALE) $(if $(ONLY),--only $(ONLY))

oldest:
	PYTHON=$(PYTHON) bash .ci/check-oldest

wheel-check:
	PYTHON=$(PYTHON) bash .ci/check-wheel

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q -e .
	touch $@

.venv/installed-dev: .venv/installed
	$(BIN)/pip install -q -e '.[dev]'
	touch $@
