PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL ?= sh .ci/install $(BIN)/python
# A command to put before everything that starts Ray or MLflow, such as one that cuts off the network.
WRAP ?=
# A command to put before the tests of the recipes, such as one that starts a Slurm. Without a Slurm, those on it skip.
SLURM ?=
LOWEST := .venv-lowest
# Two versions of numba would keep replacing each other's compiled code.
ON_LOWEST = NUMBA_CACHE_DIR=$(abspath $(LOWEST))/numba $(WRAP)
# The fault tests whose outcome Ray's version can change.
ON_RAY := tests/faults/test_cluster.py tests/faults/test_driver_faults.py tests/faults/test_embedded_ray.py
# Those of them that `test-all` has time for: the start that uses Ray's private parts, and a journal on a cluster.
ON_RAY_BRIEFLY := tests/faults/test_cluster.py tests/faults/test_embedded_ray.py -k 'lean or lost_node'
NO_CLUSTERS := --ignore tests/faults --ignore tests/recipes
# tests/conftest.py makes the groups, and puts them in order.
BY_GROUP := --dist loadgroup --no-loadscope-reorder
# What the nodes install in the test of `ray up`.
WHEELS := build/wheels
# The tests start Python hundreds of times, and each start would compile all that it imports.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-all test-slow test-exhaustive test-faults test-recipes test-lowest test-faults-lowest test-browser lint catalogue bench install wheels

demo: $(VENV)/.user
	$(WRAP) $(BIN)/moosweep run examples/demo.yaml --out results/demo
	@echo "To use these commands, first run:       source $(BIN)/activate"

test: $(VENV)/.dev
	$(WRAP) $(BIN)/pytest -n 2 $(BY_GROUP) -m "not browser and not slow" $(NO_CLUSTERS) -q

test-all: test test-slow test-faults wheels
	@# The recipes spend much of their time waiting for Slurm, and the others keep one core busy.
	$(MAKE) -j 2 --output-sync test-recipes test-lowest test-browser test-faults-lowest ON_RAY="$(ON_RAY_BRIEFLY)"

test-slow: $(VENV)/.dev
	$(WRAP) $(BIN)/pytest -n 2 $(BY_GROUP) -m slow $(NO_CLUSTERS) -q

# With all the cases of which `test-all` has time for a sample.
test-exhaustive:
	MOOSWEEP_EXHAUSTIVE=1 $(MAKE) test-all

test-faults: $(VENV)/.dev
	$(WRAP) $(BIN)/pytest -n 3 --dist loadfile tests/faults -q

test-recipes: $(VENV)/.dev wheels
	$(WRAP) $(SLURM) $(BIN)/pytest -n 2 --dist loadfile tests/recipes -q -rs

test-lowest: $(LOWEST)/.ready
	$(ON_LOWEST) $(LOWEST)/bin/pytest tests/recipes/lowest.py -q

test-faults-lowest: $(LOWEST)/.ready
	$(ON_LOWEST) $(LOWEST)/bin/pytest -n 2 --dist loadfile $(ON_RAY) -q

test-browser: $(VENV)/.dev
	$(WRAP) $(BIN)/pytest -m browser -q

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

catalogue: $(VENV)/.user
	$(BIN)/python docs/make_catalogue.py

bench: $(VENV)/.bench
	$(BIN)/python benchmarks/peers.py
	$(BIN)/python benchmarks/objectives.py
	$(BIN)/python benchmarks/plugin.py

install: $(VENV)/.dev

wheels: $(WHEELS)/.ready

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.user: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -c constraints.txt -e .
	@touch $@

$(VENV)/.dev $(VENV)/.bench: $(VENV)/.%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -c constraints.txt -e ".[$*]"
	@touch $@

$(WHEELS)/.ready: pyproject.toml constraints.txt | $(BIN)/python
	rm -rf $(WHEELS)
	$(BIN)/python -m pip download --quiet --only-binary :all: --dest $(WHEELS) -c constraints.txt ".[cluster]" hatchling uv
	@touch $@

$(LOWEST)/.ready: pyproject.toml
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python -m pip install --quiet uv
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct -e ".[pymoo,cluster]"
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST) "moto[s3]" pytest pytest-xdist
	@touch $@
