PYTHON ?= python3
BIN := .venv/bin
INSTALL := PYTHONWARNINGS=ignore $(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt
PACKAGES := tariffs ledger projections nemledger cli

.PHONY: demo desk test lint bench torture

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable .
	$(BIN)/python -m compileall -q $(PACKAGES)
	touch $@

.venv/installed-dev: .venv/installed
	$(INSTALL) --editable ".[postgres,cluster,dev]"
	touch $@

demo: .venv/installed
	$(BIN)/nemledger demo --db demo.db

test: .venv/installed-dev
	$(BIN)/pytest --numprocesses auto

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

desk: demo
	@$(BIN)/nemledger token create "clerk-$$(date +%Y%m%d-%H%M%S)" --role billing --db demo.db
	@echo "Open the address below, and paste that token to sign in. Ctrl-C stops the server."
	@echo "Then choose The month to bill the demo town, or find the customer Elena."
	$(BIN)/nemledger serve --db demo.db

# The peer caps SQLAlchemy below our version, so it gets an environment of its own.
.venv/peer/installed: | $(BIN)/python
	$(PYTHON) -m venv .venv/peer
	.venv/peer/bin/pip install --quiet "eventsourcing-sqlalchemy==1.0.1" "eventsourcing==9.5.6"
	touch $@

bench: .venv/installed-dev .venv/peer/installed
	$(BIN)/python -m compileall -q $(PACKAGES)
	$(BIN)/python -m benchmarks $(ONLY)

torture: .venv/installed-dev
	KILLS=200 $(BIN)/pytest --numprocesses auto tests/faults/test_kills.py tests/faults/test_migration_kills.py
