PYTHON ?= python3
BIN := .venv/bin
UV := $(BIN)/uv

.PHONY: install demo test test-quick test-spark conformance lint docs bench lock

install: .venv/base.installed

demo: .venv/base.installed
	$(BIN)/spat demo

test: .venv/dev.installed
	$(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder

test-quick: .venv/dev.installed
	$(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder -m 'not dbt'

test-spark: .venv/spark.installed
	$(BIN)/pytest -m spark -rP

conformance: .venv/dev.installed
	rm -rf conformance
	$(BIN)/python tests/python/conformance.py conformance

lint: .venv/dev.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/sqlfluff lint models tests/data analyses

docs: .venv/dev.installed
	$(BIN)/python tests/python/references.py

# LOGS=folder measures your own logs, and ONLY="night lookup" some parts alone.
bench: .venv/base.installed .venv-peer/installed
	$(BIN)/python bench/fleet.py --peer-python .venv-peer/bin/python \
		$(if $(LOGS),--logs "$(LOGS)") $(if $(ONLY),--only $(ONLY))

.venv-peer/installed: | $(UV)
	$(UV) venv --quiet --clear --python $(BIN)/python .venv-peer
	$(UV) pip install --quiet --compile-bytecode --python .venv-peer atspm==2.6.1 'duckdb<2'
	touch $@

LOCK := $(UV) pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate pyproject.toml
lock: $(UV)
	$(LOCK) --extra spark --extra snmp --group dev -o requirements/spark.txt
	$(LOCK) --extra snmp --group dev -c requirements/spark.txt -o requirements/dev.txt
	$(LOCK) -c requirements/spark.txt -o requirements/base.txt

$(UV):
	@$(PYTHON) -c 'import sys; sys.exit(None if (3, 11) <= sys.version_info < (3, 14) else "spat needs Python 3.11 to 3.13, and this is %d.%d. Name another: make PYTHON=python3.13" % sys.version_info[:2])'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet uv==0.13.15

.venv/%.installed: requirements/%.txt pyproject.toml | $(UV)
	$(UV) pip install --quiet --compile-bytecode --python $(BIN)/python -r $< -e .
	$(BIN)/python -m compileall -q cli
	touch $@
