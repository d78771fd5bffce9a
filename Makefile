PYTHON ?= python3
BIN := .venv/bin

.PHONY: run kernels test lint benchmark requirements

run: .venv/installed
	$(BIN)/windash

# Compiles once, where each of the tests' many processes would.
kernels: .venv/installed-dev
	$(BIN)/python -c "from windash.web.tasks import warm_up; warm_up()"

test: kernels
	$(BIN)/python -m tests.browser.chromium
	$(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: .venv/installed-dev
	$(BIN)/pip install --quiet kramersmoyal
	$(BIN)/python -m benchmarks.year

# Pins the newest versions that pyproject.toml allows. Needs uv.
requirements:
	uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate \
		pyproject.toml -o requirements.txt
	uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate \
		pyproject.toml --extra dev -c requirements.txt -o requirements-dev.txt
	uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate \
		pyproject.toml --extra dask -c requirements-dev.txt | grep -vxFf requirements.txt \
		> requirements-dask.txt

.venv/installed: requirements.txt pyproject.toml
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --no-compile -r requirements.txt -e .
	touch $@

.venv/installed-dev: requirements-dev.txt .venv/installed
	$(BIN)/pip install --quiet --no-compile -r requirements-dev.txt
	touch $@
