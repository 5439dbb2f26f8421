PYTHON ?= python3
BIN = .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
COMPILED = setup.py $(shell find oasis -name "*kernels.py" -o -name "*.pxd" -o -name "*.h")

.PHONY: demo test long-examples lint

demo: .venv/installed
	$(BIN)/oasis recognize -g lights examples/dim-the-kitchen.wav

test: .venv/installed-dev
	$(BIN)/pytest -n auto --dist worksteal

long-examples: .venv/installed-dev
	$(BIN)/python -m pip install --quiet torch transformers
	OASIS_LONG_EXAMPLES=1 $(BIN)/pytest tests/test_manual.py

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml $(COMPILED) .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-dev: pyproject.toml $(COMPILED) .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ .venv/installed
