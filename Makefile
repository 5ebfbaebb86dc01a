PYTHON ?= python3
SCRIPTS := bin
ifeq ($(OS),Windows_NT)
SCRIPTS := Scripts
endif
BIN := .venv/$(SCRIPTS)
OLDEST ?= build/oldest
PYTEST_OPTIONS ?= -n 2
COVERAGE ?= yes

.PHONY: demo check test test-oldest wheels lint kernels docs reference schemas messages

demo: .venv/installed
	$(BIN)/epiroute demo demo

check: lint
	$(BIN)/pytest -n 2 -m quick

# Coverage cannot see into machine code, so a second, small run leaves the kernels uncompiled.
test: lint kernels docs
ifeq ($(COVERAGE),yes)
	$(BIN)/pytest -n 2 --dist worksteal --cov --cov-report=
	NUMBA_DISABLE_JIT=1 $(BIN)/pytest -q -m uncompiled --cov --cov-append --cov-report=
	@echo "Lines and branches covered: $$($(BIN)/coverage report) %"
else
	$(BIN)/pytest -n 2 --dist worksteal
	NUMBA_DISABLE_JIT=1 $(BIN)/pytest -q -m uncompiled
endif

# Needs the oldest Python that is supported, since old releases have no wheels for a new one.
test-oldest:
	$(PYTHON) -m venv $(OLDEST)
	$(PYTHON) tools/lower_bounds.py > $(OLDEST)/constraints.txt
	$(OLDEST)/$(SCRIPTS)/python -m pip install --quiet --only-binary :all: -c $(OLDEST)/constraints.txt -e ".[test]"
	$(OLDEST)/$(SCRIPTS)/pytest $(PYTEST_OPTIONS)

wheels: .venv/installed-test
	$(BIN)/python tools/check_wheels.py

lint: .venv/installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/python tools/biome.py

kernels: .venv/installed-test
	$(BIN)/python tools/compile_kernels.py

docs: .venv/installed-test
	$(BIN)/python tools/build_manual.py

reference: .venv/installed
	$(BIN)/python -m tools.reference

schemas: .venv/installed
	$(BIN)/python tools/write_schemas.py

messages: .venv/installed
	$(BIN)/python tools/messages.py --catalogues

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -c constraints.txt -e .
	$(BIN)/python -m compileall -q src
	$(BIN)/python -c "open('$@', 'w')"

# It does not build on the target above, since each install builds the package and its manual again.
.venv/installed-test: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[test]"
	$(BIN)/python -m compileall -q src
	$(BIN)/python -c "open('.venv/installed', 'w'); open('$@', 'w')"
