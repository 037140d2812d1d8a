PYTHON ?= python3
VENV ?= .venv
RUN = $(VENV)/bin/python -m

.PHONY: lab test test-solvers notebooks reproduce reproduce-quick bench

lab: $(VENV)/.with-lab
	$(RUN) jupyterlab --ip=127.0.0.1 --allow-root $(LAB_FLAGS) \
		--LabApp.default_url=/lab/tree/notebooks/00_start_here.ipynb

test: $(VENV)/.with-dev
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy
	$(RUN) pytest -n 2 --dist worksteal

# For a second interpreter: make test-solvers PYTHON=python3.13 VENV=.venv-3.13
test-solvers: $(VENV)/.with-test
	$(RUN) pytest -n 2 drmlab/solvers tests/test_model.py tests/test_solvers*.py tests/test_dynamics*.py

notebooks: $(VENV)/.with-dev
	$(RUN) tools.notebooks

reproduce: $(VENV)/.with-lab
	$(RUN) tools.reproduce

reproduce-quick: $(VENV)/.with-lab
	$(RUN) tools.reproduce --quick

bench: $(VENV)/.with-dev $(VENV)/.with-bench
	$(RUN) benchmarks $(ONLY)

$(VENV)/bin/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "drmlab needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

# .with-EXTRA records that an extra is installed; "lab" is the package alone.
$(VENV)/.with-%: pyproject.toml | $(VENV)/bin/pip
	$(RUN) pip install --quiet --editable '.$(if $(filter lab,$*),,[$*])'
	@touch $@
