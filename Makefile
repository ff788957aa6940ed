PYTHON ?= python3
BIN = .venv/bin
CLEAN = build/clean
# Without a wheel, pip would compile these for minutes and then fail.
INSTALL = -m pip install --quiet --only-binary numba,llvmlite,pyvinecopulib
# The matrices are tiny: idle BLAS threads would only take a core from the other worker.
PYTEST = OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest --numprocesses 2

.PHONY: setup run kernels test test-slow test-wheel lint requirements

setup: .venv/ready

.venv/ready: pyproject.toml requirements.txt
	@$(PYTHON) .ci/check_machine.py
	$(PYTHON) -m venv .venv
	$(BIN)/python $(INSTALL) --requirement requirements.txt --editable '.[dev]'
	touch $@

run: setup
	$(BIN)/tailrisk serve $(ARGS)

kernels: setup
	@$(BIN)/python -m tests.kernels

test: kernels
	$(PYTEST) -m 'not slow' --dist worksteal $(ARGS)

# Handed out one by one, so that the browser tests start first and short ones fill the end.
test-slow: kernels
	$(PYTEST) -m slow --dist load --maxschedchunk 1 $(ARGS)

# The pins only constrain: a dependency that the wheel does not declare stays missing.
test-wheel:
	rm -rf $(CLEAN)
	$(PYTHON) -m venv $(CLEAN)
	$(CLEAN)/bin/python -m pip wheel --quiet --no-deps --wheel-dir $(CLEAN) .
	$(CLEAN)/bin/python $(INSTALL) --no-compile --constraint requirements.txt $(CLEAN)/*.whl
	$(CLEAN)/bin/python .ci/check_wheel.py $(CLEAN)/bin/tailrisk

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Needs uv. Run it after changing the dependencies in pyproject.toml.
requirements:
	uv pip compile pyproject.toml --extra auth --universal --python-version 3.11 --no-annotate \
		--quiet --custom-compile-command 'make requirements' --output-file requirements.txt
