# Each target first builds .venv from the pinned versions, if it needs Python. ARGS goes to the tool
# that it runs.

PYTHON ?= $(firstword $(shell for minor in 11 12 13; do command -v python3.$$minor; done) python3)
CORES ?=
ARGS ?=

# No marker in a list of pins can tell an old glibc, so it has a list of its own.
OLD_GLIBC := $(shell getconf GNU_LIBC_VERSION 2>/dev/null | grep -E ' 2\.(1[0-9]|2[0-7])$$')
PINS := envs/requirements$(if $(OLD_GLIBC),-glibc2.17).txt

BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile
# pip would compile on one core, and the libraries' own tests too. A few files are not meant to compile.
COMPILE := $(BIN)/python -m compileall -qq -j 0 -x 'site-packages/.*/tests/' .venv/lib || true

# The study needs lvgg with its extras. The other targets need the developers' tools as well.
RUNNABLE := .venv/.runnable
READY := .venv/.ready

.PHONY: run test lint lint-js docs bench install pins

run: $(RUNNABLE)
	$(BIN)/python -m lvgg run $(if $(CORES),--cores $(CORES)) --snakefile Snakefile $(ARGS)

# Three processes, because the tests of the workflow spend much of their time waiting. One thread
# each, because idle BLAS threads spin and take the cores. The tests of threads set their own.
# ARGS="-m slow" runs the tests that this leaves out, and ARGS="-m ''" runs both kinds.
# Bytecode is kept, or each worker would rewrite the assertions of every test file in every run.
test: $(READY)
	$(BIN)/python -m tests.prepare
	PYTHONDONTWRITEBYTECODE= OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest \
		--numprocesses 3 --dist loadfile --no-loadscope-reorder -m 'not slow' $(ARGS)

NOT_ON_WINDOWS := ^lvgg/study/
lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/mypy
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32 --follow-imports silent \
		--exclude '$(NOT_ON_WINDOWS)' lvgg
	$(BIN)/lint-imports

# The only target that needs Node. npx keeps Biome in its own cache, outside the checkout.
BIOME := @biomejs/biome@2.6.11
lint-js:
	npx --yes $(BIOME) lint --error-on-warnings $(ARGS)

# Any warning fails the build. It starts afresh, because Sphinx warns only of the pages that it reads.
docs: $(READY)
	rm -rf build/site
	$(BIN)/python -m sphinx --quiet --fail-on-warning --conf-dir docs/site $(ARGS) . build/site
	@echo "Open build/site/index.html"

bench: $(READY)
	$(BIN)/python -m benchmarks $(ARGS)

install: $(READY)

# Brings the lists in line with pyproject.toml. ARGS=--upgrade also takes new releases.
PIN := $(BIN)/uv pip compile pyproject.toml --extra dev --extra docs --python-version 3.11 \
	--quiet --no-python-downloads --no-annotate --custom-compile-command 'make pins'
pins:
	$(PIN) $(ARGS) --universal --output-file envs/requirements.txt
	$(PIN) $(ARGS) --python-platform x86_64-manylinux_2_17 --only-binary :all: \
		--no-binary connection-pool --output-file envs/requirements-glibc2.17.txt

$(RUNNABLE): $(PINS) pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "lvgg needs Python 3.11, 3.12 or 3.13: name one, as in make PYTHON=/path/to/python3.11")'
	@echo "Installing lvgg and its libraries into .venv. The first time, this takes a minute or two."
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(PIP) --constraint $(PINS) -e '.[xlsx,h5ad,rds,parquet,distributed]'
	$(COMPILE)
	touch $@

$(READY): $(RUNNABLE)
	$(PIP) -r $(PINS)
	$(COMPILE)
	touch $@
