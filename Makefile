# Everything goes into $(VENV), including the solver configuration that `make run` uses.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
SOLVERS := $(abspath $(VENV))/solvers
export PIP_DISABLE_PIP_VERSION_CHECK := 1

.PHONY: run test fuzz bench paper lint minizinc clean

run: $(VENV)/.installed minizinc
	@if command -v minizinc >/dev/null; then \
	    $(BIN)/fzn-bee register --dir "$(SOLVERS)" >/dev/null && \
	    echo "minizinc --solver bee examples/queens.mzn" && \
	    MZN_SOLVER_PATH="$(SOLVERS)" minizinc --solver bee examples/queens.mzn; \
	else \
	    echo "fzn-bee examples/money.fzn" && $(BIN)/fzn-bee examples/money.fzn; \
	fi

test: $(VENV)/.installed-dev minizinc
	$(BIN)/python -m pytest -n auto

# For example: make fuzz ARGS='--seconds 3600 --seed 7'
fuzz: $(VENV)/.installed-dev
	$(BIN)/python -m tests.fuzzing $(ARGS)

# The bundled models; or, for example: make bench ARGS='my-models --solvers bee chuffed'
bench: $(VENV)/.installed-dev minizinc
	$(BIN)/python -m benchmarks.challenge $(ARGS)

# A selection of the paper's experiments; ARGS=--all runs every instance.
paper: $(VENV)/.installed-dev
	$(BIN)/python -m benchmarks.paper $(ARGS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

# Never fails: the other targets do what they can without MiniZinc.
minizinc:
	@command -v minizinc >/dev/null || { \
	    echo "MiniZinc is missing; trying to install it."; \
	    if command -v apt-get >/dev/null; then \
	        sudo=$$([ "$$(id -u)" = 0 ] || echo sudo); \
	        $$sudo apt-get update -qq; \
	        $$sudo apt-get install -qq -y --no-install-recommends minizinc; \
	    elif command -v brew >/dev/null; then \
	        brew install minizinc; \
	    fi; \
	    command -v minizinc >/dev/null || \
	        echo "Going on without MiniZinc. Get it from https://www.minizinc.org and put it on PATH."; \
	}

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
	    { echo "Python 3.11 or later is needed: make PYTHON=/path/to/python3"; exit 1; }
	$(PYTHON) -m venv $(VENV)

# pip writes no bytecode for an editable install, and start-up without it takes twice as long.
INSTALL = $(BIN)/python -m compileall -q fzn_bee && $(BIN)/pip install --quiet --editable

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	$(INSTALL) .
	@touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/pip
	$(INSTALL) '.[dev]'
	@touch $@ $(VENV)/.installed

clean:
	rm -rf $(VENV) build dist *.egg-info .*_cache
