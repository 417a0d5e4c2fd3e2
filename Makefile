PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: setup demo test test-slow lint bench

setup: $(VENV)/.dev

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.core: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.dev $(VENV)/.bench: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@

# Status 1 means "refuted", which is what the last two should find.
demo: $(VENV)/.core
	$(BIN)/verifier check max-match -n 3 -m 3 -p pseudomonotone -p rank-factor --at-most 2
	$(BIN)/verifier check lex-not-strong -n 1 -m 3 -p lex-truthful -p strongly-truthful; test $$? = 1
	$(BIN)/verifier check examples/rules.py:two_round_runoff -n 1..7 -m 3 -p pseudomonotone; test $$? = 1

test: setup
	$(BIN)/pytest -n auto

test-slow: setup
	$(BIN)/pytest -m slow

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.bench
	for script in benchmarks/bench_*.py; do $(BIN)/python $$script || exit; done
