PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# A command to put before everything that starts Ray or MLflow, such as one that cuts off the network.
WRAP ?=

.PHONY: demo test test-browser lint bench install

demo: $(VENV)/.user
	$(WRAP) $(BIN)/moosweep run examples/demo.yaml --out results/demo
	@echo "To use these commands, first run:       source $(BIN)/activate"

test: $(VENV)/.dev
	$(WRAP) $(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder -m "not browser" -q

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
	$(BIN)/python -m pip install --quiet -c constraints.txt -e .
	@touch $@

# Most of these packages' modules are never imported, so their bytecode is left to be made on demand.
$(VENV)/.dev $(VENV)/.bench: $(VENV)/.%: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile -c constraints.txt -e ".[$*]"
	@touch $@
