PYTHON ?= python3
BIN := .venv/bin
WITNESS := tests/csms/witness

.PHONY: demo test lint setup bench soak

demo: setup
	$(BIN)/csms demo

test: lint
	@if command -v npm >/dev/null; then $(MAKE) -s $(WITNESS)/node_modules; fi
	$(BIN)/pytest -n auto --dist worksteal

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

soak: setup
	$(BIN)/python -m testbed.fault_search --seeds 960 --hours 24

bench: setup
	$(BIN)/python -m benchmarks.planner
	$(BIN)/python -m benchmarks.live
	$(BIN)/python -m benchmarks.messages
	$(BIN)/python -m benchmarks.reaction
	$(BIN)/python -m benchmarks.dashboard

setup: .venv/compiled

.venv/ready: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Taper needs Python 3.11 or later")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[dev]'
	@touch $@

# numba's cache does not notice a change in a function that another file calls.
.venv/compiled: .venv/ready $(wildcard optimizer/fast/*.py optimizer/live/*.py)
	@echo "Compiling the planners, once..."
	@rm -rf optimizer/fast/__pycache__ optimizer/live/__pycache__
	@$(BIN)/python -c 'from optimizer.fast import warm_up; warm_up()' & \
	  $(BIN)/python -c 'from optimizer.live.planner import warm_up; warm_up()' && wait $$!
	@touch $@

$(WITNESS)/node_modules: $(WITNESS)/package.json
	cd $(WITNESS) && npm install --no-audit --no-fund --no-package-lock && touch node_modules
