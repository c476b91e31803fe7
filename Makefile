PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PACKAGES := schemas ingest estimators service
EDITABLE := --quiet -c constraints.txt -e '.[dev]' --config-settings editable_mode=strict

.PHONY: install demo test test-long lint manual browser relay soak windows-test wheel-test bench calibration rivers fisheries constraints always

# Installs the Debian packages that are missing, where it may.
debian = dpkg -s $(1) >/dev/null 2>&1 \
	|| { [ "$$(id -u)" = 0 ] && apt-get update -qq && apt-get install -y -qq --no-install-recommends $(1); } || true

install: $(VENV)/installed

demo: install
	$(BIN)/fishweir demo

# The tests start hundreds of commands, which must not each compile their code or spin up BLAS threads.
PYTEST := PYTHONDONTWRITEBYTECODE= OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --maxprocesses 4 \
	--dist loadfile --no-loadscope-reorder
test: lint manual browser relay
	$(PYTEST) -m "not long"

test-long: browser relay
	$(PYTEST) -m long

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy $(PACKAGES:%=-p fishweir.%)
	$(BIN)/lint-imports

manual: install
	$(BIN)/mkdocs build

soak: install
	@$(call debian,libfaketime)
	$(BIN)/python -m tests.soak $(OPTIONS)

windows-test: install
	@$(call debian,wine wine64 gcc-mingw-w64-x86-64-win32)
	tests/windows/wine.sh

# The end-to-end tests on a wheel, installed afresh: make wheel-test PYTHON=python3.12
wheel-test: browser relay
	rm -rf build/wheel build/lib
	$(BIN)/uv build --quiet --wheel --out-dir build/wheel
	$(PYTHON) -m venv build/wheel/venv
	$(BIN)/uv pip install --quiet --python build/wheel/venv --compile-bytecode -c constraints.txt "$$(echo build/wheel/*.whl)[dev]"
	OPENBLAS_NUM_THREADS=1 build/wheel/venv/bin/pytest --numprocesses auto --maxprocesses 4 --dist loadfile tests/e2e

# The small install that docs/guides/server.md describes, for the tests to run.
relay: install
	test -d build/relay || $(PYTHON) -m venv build/relay
	build/relay/bin/pip install --quiet --disable-pip-version-check -c constraints.txt -r deploy/relay-requirements.txt
	rm -rf build/lib
	build/relay/bin/pip install --quiet --disable-pip-version-check --no-deps .

# Some of them: make bench ONLY="m_array restart"
bench: install
	@$(call debian,jags)
	$(BIN)/python -m benchmarks.speed $(ONLY)

calibration: install
	$(BIN)/python benchmarks/calibration.py

rivers: install
	$(BIN)/python -m benchmarks.rivers

# Some of them: make fisheries ONLY="clean leaving" RUNS=40
RUNS ?= 20
FIRST ?= 0
fisheries: install
	$(BIN)/python -m benchmarks.fisheries $(ONLY) --runs $(RUNS) --first $(FIRST)

# The dashboard's tests drive a real Chromium: one on PATH, else Debian's, else Playwright's own.
browser: install
	@command -v chromium || command -v chromium-browser || command -v google-chrome \
	  || { [ "$$(id -u)" = 0 ] && apt-get update -qq && apt-get install -y -qq chromium; } \
	  || $(BIN)/playwright install chromium

# Pins every dependency for all platforms and Python versions. UPGRADE= keeps the pins that are there.
UPGRADE ?= --upgrade
constraints: install
	$(BIN)/uv pip compile pyproject.toml --extra dev --universal --python $(BIN)/python --python-version 3.11 $(UPGRADE) \
	  --no-header --no-annotate --quiet -o constraints.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "fishweir needs Python 3.11 or newer: try make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

# A strict editable install links each source file, so it is redone when the list of files changes.
$(VENV)/sources: always | $(BIN)/python
	@find $(PACKAGES) -type f -not -path '*/__pycache__/*' | sort > $@.new
	@cmp -s $@.new $@ && rm $@.new || mv $@.new $@

# uv is several times faster. pip stands in where only it is set up, as behind some mirrors.
$(VENV)/installed: pyproject.toml constraints.txt $(VENV)/sources
	@echo "Installing fishweir into $(VENV). The first time takes a few minutes."
	$(BIN)/python -m pip install --quiet -c constraints.txt uv
	$(BIN)/uv pip install --python $(BIN)/python --compile-bytecode --reinstall-package fishweir $(EDITABLE) \
	  || $(BIN)/python -m pip install $(EDITABLE)
	@touch $@
