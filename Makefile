PYTHON ?= python3
CORES ?= 2
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --require-hashes --no-deps --no-compile
# Without bytecode, jobs start 2 to 4 times slower. pip would compile it on one core, packages' tests included.
COMPILE := $(BIN)/python -m compileall -qq -j0 -x '/tests?/'
PIN := $(BIN)/uv pip compile --quiet --universal --python-version 3.11 --generate-hashes --no-header --no-annotate

.PHONY: setup demo test lint format schema graph pins

setup: .venv/.requirements

demo: setup
	$(BIN)/snakemake --cores $(CORES)

test: .venv/.test
	$(BIN)/pytest --numprocesses $(CORES) --dist loadfile --no-loadscope-reorder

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
pins: .venv/.lint
	$(PIN) pyproject.toml -o envs/requirements.txt
	for group in test lint peers; do \
	    $(PIN) --group $$group -c envs/requirements.txt -o envs/$$group.txt || exit 1; \
	done
	{ printf '# Made by `make pins`.\nchannels: [conda-forge, nodefaults]\ndependencies:\n  - python=3.11\n  - pip\n  - pip:\n'; \
	  sed -n 's/^\([a-z].*\) \\$$/      - \1/p' envs/requirements.txt; } > envs/environment.yaml

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "sunwind needs Python 3.11 or later: run make PYTHON=/path/to/python")'
	$(PYTHON) -m venv .venv

# The .pth file and the launcher give the library and the command without a build step.
.venv/.requirements: envs/requirements.txt | $(BIN)/python
	$(PIP) -r $<
	$(BIN)/python -c 'import pathlib, site; pathlib.Path(site.getsitepackages()[0], "sunwind.pth").write_text(str(pathlib.Path("workflow").resolve()))'
	printf '#!/bin/sh\nexec "%s" -P -m sunwind "$$@"\n' "$(CURDIR)/$(BIN)/python" > $(BIN)/sunwind && chmod +x $(BIN)/sunwind
	-$(COMPILE) .venv/lib workflow/sunwind
	touch $@

.venv/.%: envs/%.txt .venv/.requirements
	$(PIP) -r $<
	-$(COMPILE) .venv/lib
	touch $@
