PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv-lowest
TESTS ?= --numprocesses auto --maxprocesses 4

.PHONY: run app test test-slow test-lowest lint docs benchmark

run: .venv/installed
	$(BIN)/v2hsim run --report report.html --overwrite

app: .venv/installed-app
	$(BIN)/v2hsim app

# The processes start far apart in the list of tests, so that they seldom compile the same code at once.
test: .venv/installed-dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal -m "not slow"

test-slow: .venv/installed-dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 -m slow

# matplotlib before 3.10.7 uses names that pyparsing has since deprecated.
test-lowest: $(LOWEST)/installed
	NUMBA_CACHE_DIR=$(CURDIR)/$(LOWEST)/compiled $(LOWEST)/bin/pytest \
		-W ignore::pyparsing.PyparsingDeprecationWarning $(TESTS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/installed-docs
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict
	@echo "The manual is in site/index.html."

benchmark: .venv/installed-dev
	$(BIN)/python -m scripts.benchmark

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: setup.cfg | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	$(BIN)/python -m compileall -q v2hsim
	touch $@

.venv/installed-app: setup.cfg | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[app]"
	$(BIN)/python -m compileall -q v2hsim
	touch $@ .venv/installed

.venv/installed-docs: setup.cfg | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[docs]"
	$(BIN)/python -m compileall -q v2hsim
	touch $@ .venv/installed

.venv/installed-dev: setup.cfg | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[dev]"
	$(BIN)/python -m compileall -q v2hsim
	touch $@ .venv/installed .venv/installed-app

# Made anew when setup.cfg changes, because uv keeps an installed version that is within the bounds.
$(LOWEST)/installed: setup.cfg
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/pip install --quiet uv
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST)/bin/python --resolution lowest-direct \
		--only-binary :all: --no-binary v2hsim --editable ".[dev]"
	touch $@
