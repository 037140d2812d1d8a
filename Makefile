PYTHON ?= python3
VENV ?= .venv
PORT ?= 8000
# uv installs several times faster than pip. `make UV=` uses pip even where uv is there.
UV ?= $(shell command -v uv)

# Some containers set this, and then each process of a test run compiles the package again.
unexport PYTHONDONTWRITEBYTECODE

JS = tools/javascript
RUN = $(VENV)/bin/python -m
INSTALL = $(if $(UV),$(UV) pip install --compile-bytecode --python $(VENV)/bin/python,$(RUN) pip install)
NPM = PATH="$(abspath $(VENV))/bin:$$PATH" npm --prefix $(JS)

.PHONY: lab lint check test test-thorough test-pandapower test-solvers test-lowest notebooks book serve reproduce reproduce-quick bench

lab: $(VENV)/.with-lab
	$(RUN) jupyterlab --ip=127.0.0.1 --allow-root $(LAB_FLAGS) \
		--LabApp.default_url=/lab/tree/notebooks/00_start_here.ipynb

lint: $(VENV)/.with-dev $(JS)/node_modules/.installed
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy
	$(NPM) run --silent check

check: lint
	$(RUN) pytest -n 2 -q -m "not slow"

# The browser tests often wait, so a third worker keeps two cores busy.
test: lint
	$(RUN) pytest -n 3 --durations 10
	$(MAKE) test-pandapower VENV=$(VENV)-pandapower

# The same with every seed, and with no drafts of the notebooks or the book.
test-thorough:
	DRMLAB_THOROUGH=1 $(MAKE) test

# pandapower would hold pandas back at version 2, so `make test` gives it an environment of its own.
test-pandapower: $(VENV)/.with-pandapower
	$(VENV)/bin/python -c "import pandapower"
	$(RUN) pytest tests/test_feeder_pandapower.py

# For a second interpreter: make test-solvers PYTHON=python3.13 VENV=.venv-3.13
test-solvers: $(VENV)/.with-test
	$(RUN) pytest -n 2 drmlab/solvers tests/test_near_misses.py tests/test_model.py tests/test_solvers*.py tests/test_cbc.py \
		tests/test_dynamics.py tests/test_must_run.py tests/test_own_methods.py

# The tests again, on the oldest version of each dependency that pyproject.toml allows.
test-lowest: VENV = .venv-lowest
test-lowest: $(JS)/node_modules/.installed
	$(MAKE) $(VENV)/bin/pip VENV=$(VENV)
	$(PYTHON) -m tools.lowest > $(VENV)/lowest.txt
	$(INSTALL) --constraint $(VENV)/lowest.txt --editable '.[dev]'
	$(RUN) pytest -n 2

notebooks: $(VENV)/.with-dev
	$(RUN) tools.notebooks

# `make book STUDENT=1` leaves out the solutions.
book: $(VENV)/.with-book $(JS)/node_modules/.installed
	$(RUN) tools.book $(if $(STUDENT),--student)

serve: $(VENV)/.with-book $(JS)/node_modules/.installed
	$(RUN) tools.book $(if $(STUDENT),--student) --serve $(PORT)

reproduce: $(VENV)/.with-lab
	$(RUN) tools.reproduce

reproduce-quick: $(VENV)/.with-lab
	$(RUN) tools.reproduce --quick

bench: $(VENV)/.with-dev $(VENV)/.with-bench
	$(RUN) benchmarks $(ONLY)

$(VENV)/bin/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "drmlab needs Python 3.11 or later: make PYTHON=python3.11")'
	@echo "Making a Python environment in $(VENV)."
	@$(PYTHON) -m venv $(VENV)

# .with-EXTRA records that an extra is installed; "lab" is the package alone.
$(VENV)/.with-%: pyproject.toml | $(VENV)/bin/pip
	@echo "Installing drmlab and what it needs into $(VENV) with $(if $(UV),uv,pip). This happens once."
	@echo "It takes over a gigabyte$(if $(UV),, and a few minutes; with uv on PATH it is quicker)."
	$(INSTALL) --editable '.$(if $(filter lab,$*),,[$*])'
	@touch $@

# The book extra brings Node.js, which checks the JavaScript and bundles the book's editor.
$(JS)/node_modules/.installed: $(JS)/package.json $(JS)/package-lock.json | $(VENV)/.with-book
	$(NPM) ci --no-audit --no-fund
	@touch $@
