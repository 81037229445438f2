# Every target does its own set-up, in .venv. To choose the Python: make study PYTHON=python3.12
PYTHON ?= python3
BIN := .venv/bin

.PHONY: study serve test lint bench validate

# The built-in example, new-york-2026-study.
study: .venv/installed
	$(BIN)/tan45 study

serve: .venv/installed
	$(BIN)/tan45 serve

test: .venv/installed-test
	$(BIN)/python -m pytest --numprocesses=2 --dist=loadgroup --no-loadscope-reorder

lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/installed-bench
	$(BIN)/python -m tests.benchmarks

validate: .venv/installed-test
	$(BIN)/python -m tests.validation

# pip is the mark of a whole environment: a Python without ensurepip leaves one that has none.
$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else \
	"Tan45 needs Python 3.11 or later, and $(PYTHON) is %d.%d. Name another, as in: make study PYTHON=python3.12" \
	% sys.version_info[:2])'
	$(PYTHON) -m venv .venv

INSTALL = $(BIN)/python -m pip install --disable-pip-version-check --quiet --constraint constraints.txt --editable

.venv/installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) .
	@touch $@

.venv/installed-%: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) '.[$*]'
	@touch $@ .venv/installed
