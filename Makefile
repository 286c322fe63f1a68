PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
export VIRTUAL_ENV := $(abspath $(VENV))
export PYO3_PYTHON := $(abspath $(BIN)/python)

# Say what a step does, and show its output only if it fails.
quietly = @echo "$(1)"; output=$$({ $(2); } 2>&1) || { printf '%s\n' "$$output"; exit 1; }

.PHONY: demo test lint docs build benchmark install-check

demo: build
	@$(BIN)/facloc demo

test: $(VENV)/.dev build
	cargo test --quiet
	$(BIN)/pytest -q

lint: $(VENV)/.dev build
	cargo fmt --check
	cargo clippy --quiet --all-targets --all-features -- -D warnings
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/python -m mypy.stubtest facloc._core --mypy-config-file pyproject.toml

docs: $(VENV)/.docs build
	rm -rf docs/reference
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env docs target/docs
	@echo "The manual starts at target/docs/index.html"

benchmark: $(VENV)/.benchmark build
	$(BIN)/python -m benchmarks $(SUITES)

install-check: $(VENV)/.demo
	$(BIN)/python scripts/install_check.py

# Without --group, maturin would install every package of the group dev.
build: $(VENV)/.demo
	$(call quietly,Building facloc (a few minutes the first time) ...,\
		$(BIN)/maturin develop --release --group demo)

$(BIN)/python:
	$(call quietly,Making the environment $(VENV) ...,$(PYTHON) -m venv $(VENV))

# One stamp for each dependency group of pyproject.toml. Groups need pip 25.1.
$(VENV)/.%: pyproject.toml | $(BIN)/python
	$(call quietly,Installing the $* packages ...,\
		$(BIN)/python -m pip install "pip>=25.1" && $(BIN)/python -m pip install --group $*)
	@touch $@
