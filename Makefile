# The PostgreSQL to build for. Without one, Debian's PostgreSQL 15 is installed.
PG_CONFIG ?= pg_config
export PG_CONFIG
# cargo would take make's job server for its own.
unexport MAKEFLAGS MFLAGS

PYTHON := .venv/bin/python
# More versions to test on. They come from conda-forge, so they take micromamba.
OTHER_SERVERS ?= $(if $(shell command -v micromamba),18 17 16)
# They run only the tests of how hpp uses the server's own interfaces, which differ by version.
TESTS_ON_OTHER_SERVERS := @tests/on_every_server.txt
CLIPPY_FIRST := $(if $(filter lint,$(MAKECMDGOALS)),lint-rust)

.PHONY: all build install package demo bench lint lint-rust lint-rest format work-table clean
.PHONY: test test-suites test-engine test-sql test-pg16 test-pg17 test-pg18 test-load
.PHONY: test-tools test-packages test-cargo-pgrx

# PGXN's client makes this target, then install.
all: build

build:
	@scripts/provision.sh build
	scripts/build.sh

install: build
	scripts/install.sh

package: build
	@scripts/provision.sh package
	scripts/package.sh

# These reach the demo as typed, through the environment: make would expand a $ in them.
DEMO_NAMES := EDGES SOURCE_COLUMN TARGET_COLUMN WEIGHT_COLUMN TIME_COLUMN ARRIVAL_COLUMN
DEMO_NAMES += CONDITION START END
$(foreach name,$(DEMO_NAMES),$(eval override export $(name) := $$(value $(name))))

demo:
ifeq ($(EDGES),)
	@scripts/provision.sh build server
	@python3 -m harness.demo
else
	@scripts/provision.sh build server venv
	@scripts/venv.sh requirements/demo.txt
	@$(PYTHON) -m harness.own_file
endif

# A suite's output appears when it ends.
test:
	@$(MAKE) --no-print-directory --jobs=2 --output-sync=target --keep-going test-suites

# The last of them can use two cores alone.
test-suites: test-engine $(addprefix test-pg,$(OTHER_SERVERS)) test-sql
	@$(if $(OTHER_SERVERS),,echo "Not tested on PostgreSQL 16 to 18, which takes micromamba.")

test-packages:
	@scripts/provision.sh build server package test
	@scripts/venv.sh requirements/test.txt
	@scripts/node-modules.sh

# Tests copy the build directory, so clippy must not be writing to it.
test-tools: test-packages | $(CLIPPY_FIRST)
	scripts/build.sh

# Clippy can use every core, and the build after it cannot.
test-engine: | $(CLIPPY_FIRST)
	@scripts/provision.sh build
	cargo test --locked -p hpp-engine -p hpp-analysis

test-sql: test-tools
	$(PYTHON) -m pytest --numprocesses=2 --dist=loadfile $(PYTEST_ARGS)

test-pg16 test-pg17 test-pg18: test-pg%: test-tools
	@scripts/fetch-server.sh $* target/servers/$*
	@# A build directory for each server, which starts with the dependencies that all share.
	@[ -e target/for-pg$* ] || { mkdir target/for-pg$* && \
	    cp --archive $(or $(CARGO_TARGET_DIR),target)/release target/for-pg$*; }
	PG_CONFIG=$(CURDIR)/target/servers/$*/bin/pg_config CARGO_TARGET_DIR=target/for-pg$* \
	    HPP_QUICK_BUILD=1 HPP_GRAPHS= $(PYTHON) -m pytest $(TESTS_ON_OTHER_SERVERS) $(PYTEST_ARGS)

# The tool takes longer to compile than hpp does, so `make test` uses it only if it is there.
test-cargo-pgrx: test-tools
	@scripts/install-cargo-pgrx.sh
	$(PYTHON) -m pytest tests/test_installing.py::test_with_cargo_pgrx

work-table:
	HPP_WRITE_WORK=1 cargo test --locked -p hpp-engine --test work table

test-load: test-tools
	HPP_LOAD_SECONDS=60 $(PYTHON) -m pytest --capture=no tests/test_load.py

bench:
	@scripts/provision.sh build server bench
	@scripts/venv.sh requirements/harness.txt bench/requirements.txt
	$(PYTHON) -m bench $(BENCH_ARGS)

lint: lint-rust lint-rest

lint-rust:
	@scripts/provision.sh build
	cargo fmt --all --check
	scripts/cargo.sh clippy --workspace --all-targets -- -D warnings

lint-rest:
	@scripts/provision.sh lint
	@scripts/venv.sh requirements/lint.txt
	$(PYTHON) -m scripts.check_imports src engine/src analysis/src
	@# A search must ask the rules what they bear, and not the request which it has.
	! grep -rnw options engine/src --exclude-dir=rules --exclude=request.rs
	shellcheck --external-sources $$(find scripts examples -name '*.sh') .ci/run
	$(PYTHON) -m ruff check
	$(PYTHON) -m ruff format --check
	$(PYTHON) -m mypy harness bench scripts

format:
	@scripts/provision.sh venv
	@scripts/venv.sh requirements/lint.txt
	cargo fmt --all
	$(PYTHON) -m ruff check --fix-only
	$(PYTHON) -m ruff format

clean:
	rm -rf target .venv
