PYTHON ?= python3
BIN := .venv/bin
WITNESS := tests/csms/witness
NPM := $(shell command -v npm)
# uv writes no bytecode, so without this every process would compile its imports again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test quick lint format setup bench soak compile

demo: .venv/product
	$(BIN)/csms demo

test: setup
	@$(MAKE) -s -j2 lint compile
	$(BIN)/pytest -n $$(($$(nproc) + 1)) --dist worksteal  # one more, since some tests mostly wait

# The linters, and the tests that take seconds.
QUICK := tests/test_layout.py tests/optimizer $(addprefix tests/csms/,config control operations protocols safety)
quick: setup
	@$(MAKE) -s -j2 lint compile
	$(BIN)/pytest -n $$(nproc) --dist worksteal -q $(QUICK) -k "not last_release"

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
ifneq ($(NPM)$(CI),)
	@$(MAKE) -s node_modules $(WITNESS)/node_modules  # Biome looks up what the witness imports
	node_modules/.bin/biome ci --error-on-warnings
else
	@echo "npm is missing, so the pages' JavaScript has not been checked."
endif

format: setup node_modules $(WITNESS)/node_modules
	$(BIN)/ruff format .
	node_modules/.bin/biome check --write

soak: setup
	$(BIN)/python -m testbed.fault_search --seeds 960 --hours 24
	$(BIN)/python -m testbed.fault_search --seeds 600 --hours 0.5
	$(BIN)/python -m testbed.fault_search --seeds 600 --hours 0.5 --first 2000000
	$(BIN)/python -m testbed.fault_search --seeds 300 --hours 24 --first 3000000
	$(BIN)/python -m testbed.site_search --seeds 300
	$(BIN)/python -m testbed.fuzz

bench: setup
	$(BIN)/python -m benchmarks.planner
	$(BIN)/python -m benchmarks.live
	$(BIN)/python -m benchmarks.messages
	$(BIN)/python -m benchmarks.history
	$(BIN)/python -m benchmarks.reaction
	$(BIN)/python -m benchmarks.stalls
	$(BIN)/python -m benchmarks.dashboard
	$(BIN)/python -m benchmarks.sunny_day
	$(BIN)/python -m benchmarks.depot

setup: .venv/tools

compile: .venv/compiled

# uv installs several times faster than pip, but does not read pip's settings. So pip is next.
install = UV_SYSTEM_CERTS=1 $(BIN)/uv pip install --quiet --python $(BIN)/python --editable $(1) \
  || $(BIN)/pip install --quiet --editable $(1)

.venv/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Taper needs Python 3.11 or later")'
	$(PYTHON) -m venv .venv
	-$(BIN)/pip install --quiet uv

.venv/installed: pyproject.toml | .venv/pyvenv.cfg
	$(call install,.)
	@touch $@

# numba's cache does not notice a change in a function that another file calls.
.venv/product: .venv/installed $(wildcard optimizer/fast/*.py optimizer/live/*.py)
	@rm -rf optimizer/fast/__pycache__ optimizer/live/__pycache__
	@touch $@

.venv/tools: pyproject.toml | .venv/product
	$(call install,'.[dev]')
	@touch $@

.venv/compiled: .venv/product | .venv/tools
	@echo "Compiling the planners, once..."
	@$(BIN)/python -c 'from optimizer.fast import warm_up; warm_up()' & \
	  $(BIN)/python -c 'from optimizer.live.planner import warm_up; warm_up()' && wait $$!
	@touch $@

npm_install = cd $(@D) && npm install --no-audit --no-fund --no-package-lock && touch node_modules

node_modules: package.json
	$(npm_install)

$(WITNESS)/node_modules: $(WITNESS)/package.json
	$(npm_install)
