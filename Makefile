PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL ?= $(BIN)/python -m pip install --quiet
# A command to put before everything that starts Ray or MLflow, such as one that cuts off the network.
WRAP ?=

.PHONY: demo test test-faults test-browser lint bench install

demo: $(VENV)/.user
	$(WRAP) $(BIN)/moosweep run examples/demo.yaml --out results/demo
	@echo "To use these commands, first run:       source $(BIN)/activate"

test: $(VENV)/.dev
	$(WRAP) $(BIN)/pytest -n 3 --dist loadfile --no-loadscope-reorder -m "not browser" --ignore tests/faults -q

test-faults: $(VENV)/.dev
	$(WRAP) $(BIN)/pytest -n 2 --dist loadfile tests/faults -q

test-browser: $(VENV)/.dev
	$(WRAP) $(BIN)/pytest -m browser -q

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.bench
	$(BIN)/python benchmarks/peers.py

install: $(VENV)/.dev

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.user: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -c constraints.txt -e .
	@touch $@

$(VENV)/.dev $(VENV)/.bench: $(VENV)/.%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -c constraints.txt -e ".[$*]"
	@touch $@
