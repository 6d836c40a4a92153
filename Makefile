# Everything goes into $(VENV), including the solver configuration that `make run` uses.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
SOLVERS := $(abspath $(VENV))/solvers
export PIP_DISABLE_PIP_VERSION_CHECK := 1

.PHONY: build run test fuzz bench paper lint minizinc clean

run: build minizinc
	@if command -v minizinc >/dev/null; then \
	    $(BIN)/fzn-bee register --dir "$(SOLVERS)" >/dev/null && \
	    echo "minizinc --solver bee examples/queens.mzn" && \
	    MZN_SOLVER_PATH="$(SOLVERS)" minizinc --solver bee examples/queens.mzn; \
	else \
	    echo "fzn-bee examples/money.fzn" && $(BIN)/fzn-bee examples/money.fzn; \
	fi

test: $(VENV)/.installed-dev build minizinc
	$(BIN)/python -m pytest -n auto

# For example: make fuzz ARGS='--seconds 3600 --seed 7'
fuzz: $(VENV)/.installed-dev build
	$(BIN)/python -m tests.fuzzing $(ARGS)

# The bundled models; or, for example: make bench ARGS='my-models --solvers bee chuffed'
bench: $(VENV)/.installed-dev build minizinc
	$(BIN)/python -m benchmarks.challenge $(ARGS)

# A selection of the paper's experiments; ARGS=--all runs every instance.
paper: $(VENV)/.installed-dev build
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

# The plain path of `compat` starts 10 ms sooner than the import hook that is the default.
INSTALL = FZN_BEE_COMPILE=none $(BIN)/pip install --quiet \
    --config-settings editable_mode=compat --editable

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	$(INSTALL) '.[build]'
	@touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/pip
	$(INSTALL) '.[dev]'
	@touch $@ $(VENV)/.installed

# While editing, `make test FZN_BEE_COMPILE=kernels` saves the minutes that mypyc takes.
export FZN_BEE_COMPILE ?= all
UNBUILD := find fzn_bee \( -name '*.so' -o -name '*.pyd' \) -delete

build: build/.$(FZN_BEE_COMPILE).done

# An old extension would hide its module's source. Without bytecode, start-up takes twice as long.
build/.%.done: setup.py $(shell find fzn_bee -name '*.py') $(VENV)/.installed
	@echo "Compiling ($*). The first time takes a few minutes."
	@$(UNBUILD) && rm -f build/.*.done
	@$(BIN)/python setup.py --quiet build_ext --inplace
	@$(BIN)/python -m compileall -q fzn_bee
	@mkdir -p build && touch $@

clean:
	$(UNBUILD)
	rm -rf $(VENV) build dist *.egg-info .*_cache
