PYTHON ?= python3
CORES ?= 2
BIN := .venv/bin
OLDEST := .venv/oldest
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps --no-compile
PIP := $(INSTALL) --require-hashes
# Without bytecode, jobs start 2 to 4 times slower. pip would compile it on one core, packages' tests included.
COMPILE := $(BIN)/python -m compileall -qq -j0 -x '/tests?/'
PYTEST := $(BIN)/pytest --numprocesses $(CORES) --dist loadfile --no-loadscope-reorder
PIN := $(BIN)/uv pip compile --quiet --universal --python-version 3.11 --generate-hashes --no-header --no-annotate

.PHONY: setup demo test test-long lint format schema graph pins oldest

setup: .venv/.requirements

demo: setup
	$(BIN)/snakemake --cores $(CORES)

test: .venv/.test
	$(PYTEST) -m 'not slow'

# Whole workflows, and the long statistical tests.
test-long: .venv/.test
	$(PYTEST) -m slow

lint: .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

format: .venv/.lint
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .
	$(BIN)/snakefmt Snakefile workflow

schema: setup
	$(BIN)/python -m sunwind.study.reference config

graph: setup
	$(BIN)/snakemake -s workflow/Snakefile --rulegraph | tred | dot -Tsvg -Granksep=0.25 -Gnodesep=0.1 -Nheight=0.3 > docs/pictures/rules.svg

# Keeps every pin that still fits; delete a file to move its packages to their newest releases.
# PyPSA runs without pyarrow, and with it pandas would hold text in the tests otherwise than it does for users.
pins: | $(BIN)/uv
	$(PIN) pyproject.toml -o envs/requirements.txt
	for group in build test lint peers; do \
	    $(PIN) --group $$group --no-emit-package pyarrow -c envs/requirements.txt -o envs/$$group.txt || exit 1; \
	done
	{ printf '# Made by `make pins`.\nchannels: [conda-forge, nodefaults]\ndependencies:\n  - python=3.11\n  - pip\n  - pip:\n'; \
	  sed -n 's/^\([a-z].*\) \\$$/      - \1/p' envs/requirements.txt; } > envs/environment.yaml

# The tests, with the oldest release that pyproject.toml allows of each dependency.
oldest: | $(BIN)/uv
	$(BIN)/uv venv --quiet --clear --seed --python $(BIN)/python $(OLDEST)
	$(BIN)/uv pip install --quiet --python $(OLDEST) --resolution lowest-direct --all-extras -r pyproject.toml --editable .
	$(BIN)/uv pip freeze --quiet --python $(OLDEST) --exclude-editable > $(OLDEST)/floors.txt
	$(BIN)/uv pip install --quiet --python $(OLDEST) --group test -c $(OLDEST)/floors.txt
	$(OLDEST)/bin/pytest $(TESTS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "sunwind needs Python 3.11 or later: run make PYTHON=/path/to/python")'
	$(PYTHON) -m venv .venv

$(BIN)/uv:
	$(MAKE) .venv/.lint

# sunwind itself is built by the pinned hatchling, so nothing unpinned is fetched for it.
.venv/.requirements: envs/requirements.txt envs/build.txt pyproject.toml | $(BIN)/python
	$(PIP) -r envs/requirements.txt -r envs/build.txt
	$(INSTALL) --no-index --no-build-isolation --editable .
	-$(COMPILE) .venv/lib workflow/sunwind
	touch $@

.venv/.%: envs/%.txt .venv/.requirements
	$(PIP) -r $<
	-$(COMPILE) .venv/lib
	touch $@
