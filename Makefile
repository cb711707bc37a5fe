# The PostgreSQL to build for. Without one, Debian's PostgreSQL 15 is installed.
PG_CONFIG ?= pg_config
export PG_CONFIG

PYTHON := .venv/bin/python
TYPED_PYTHON := harness $(wildcard bench)

.PHONY: build install demo test test-engine test-sql bench lint format clean

build:
	@scripts/provision.sh build
	scripts/build.sh

install: build
	scripts/install.sh

demo:
	@scripts/provision.sh build server
	@python3 -m harness.demo

test: test-engine test-sql

test-engine:
	@scripts/provision.sh compiler
	cargo test --locked -p hpp-engine

test-sql:
	@scripts/provision.sh build server test
	@scripts/venv.sh requirements/test.txt
	$(PYTHON) -m pytest $(PYTEST_ARGS)

bench:
	@scripts/provision.sh build server venv
	@scripts/venv.sh requirements/harness.txt bench/requirements.txt
	$(PYTHON) -m bench $(BENCH_ARGS)

lint:
	@scripts/provision.sh build lint
	@scripts/venv.sh requirements/lint.txt
	cargo fmt --all --check
	scripts/cargo.sh clippy --workspace --all-targets -- -D warnings
	shellcheck --external-sources $$(find scripts $(wildcard examples) -name '*.sh') .ci/run
	$(PYTHON) -m ruff check
	$(PYTHON) -m ruff format --check
	$(PYTHON) -m mypy $(TYPED_PYTHON)

format:
	@scripts/provision.sh venv
	@scripts/venv.sh requirements/lint.txt
	cargo fmt --all
	$(PYTHON) -m ruff check --fix-only
	$(PYTHON) -m ruff format

clean:
	rm -rf target .venv
