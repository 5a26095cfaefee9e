PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# Each test process gets one BLAS thread, as there is one process per core.
PYTEST := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --dist loadfile

.PHONY: install demo test test-slow lint docs check-install test-lower-bounds bench reproduce

install: $(VENV)/.installed

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.dev: $(VENV)/.installed
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@

$(VENV)/.bench: $(VENV)/.dev
	$(BIN)/pip install --quiet --editable ".[bench]"
	touch $@

demo: install
	$(BIN)/glovelearn train configs/elm_dtw.yaml

test: $(VENV)/.dev
	$(PYTEST) -m "not slow"

test-slow: $(VENV)/.dev
	$(PYTEST) -m slow

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The manual, as site/index.html. A broken link or an undescribed config key is an error.
docs: $(VENV)/.dev
	$(BIN)/mkdocs build --strict

check-install: $(VENV)/.dev
	PYTHON=$(abspath $(BIN))/python .ci/check-install

# The quick tests, or those in TESTS, on the oldest releases that pyproject.toml allows.
OLDEST := $(VENV)/oldest
EXTRAS := live studio lsl keys onnx ros cluster
test-lower-bounds: $(VENV)/.dev
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(OLDEST)
	$(BIN)/uv pip install --quiet --python $(OLDEST) --resolution lowest-direct \
		--requirements pyproject.toml $(addprefix --extra ,$(EXTRAS)) --editable .
	$(BIN)/uv pip install --quiet --python $(OLDEST) hypothesis pytest pytest-xdist
	$(subst $(BIN),$(OLDEST)/bin,$(PYTEST)) -m "not slow" $(TESTS)

# `make bench-dtw` runs experiments/bench_dtw.py, and so on.
bench: $(patsubst experiments/bench_%.py,bench-%,$(wildcard experiments/bench_*.py))
reproduce: $(patsubst experiments/reproduce_%.py,reproduce-%,$(wildcard experiments/reproduce_*.py))

bench-%: $(VENV)/.bench
	$(BIN)/python experiments/bench_$*.py

reproduce-%: $(VENV)/.bench
	$(BIN)/python experiments/reproduce_$*.py
