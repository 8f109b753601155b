PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

.PHONY: run test check clients

run: .venv/.product
	$(BIN)/polycat serve --demo

test: check
	$(BIN)/pytest -n auto

check: .venv/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The real clients, each in an environment of its own. Without them their tests are skipped.
clients: .clients/im/.done .clients/agavepy/.done

.clients/im/.done:
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install --quiet --no-deps im==1.19.1
	$(@D)/bin/pip install --quiet -c constraints.txt --no-warn-conflicts requests xmltodict
	touch $@

.clients/agavepy/.done:
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install --quiet agavepy==0.9.5
	touch $@

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e .
	touch $@

.venv/.tools: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e '.[dev]'
	touch $@ .venv/.product
