PYTHON ?= python3
BENCHMARKS := $(filter-out benchmarks/polar_method.py,$(wildcard benchmarks/*.py))

# The tests' packages are byte-compiled as they are imported, which is quicker than all at once.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo explore docs test test-all lint kernels benchmarks clean

demo: .venv/installed
	.venv/bin/seaecho cross-section examples/demo.toml -o demo.png
	.venv/bin/seaecho totals examples/totals.toml -o currents.png

explore: .venv/explore
	.venv/bin/seaecho explore

docs: .venv/docs
	.venv/bin/sphinx-build --fail-on-warning --fresh-env --quiet -c docs -d build/doctrees . build/site
	@echo "Open build/site/index.html"

# Two workers fill two cores, so BLAS's idle threads would only spin. And glibc would give every
# large array back to the system, which then has to clear its pages again.
test test-all: export OPENBLAS_NUM_THREADS = 1
test test-all: export MALLOC_MMAP_THRESHOLD_ = 1000000000
test test-all: export MALLOC_TRIM_THRESHOLD_ = 1000000000
test: CHOSEN = -m "not slow"
test test-all: .venv-test/installed
	$(MAKE) --no-print-directory -j 2 lint kernels
	.venv-test/bin/pytest -n 2 --dist worksteal $(CHOSEN)

lint: .venv-test/installed
	.venv-test/bin/ruff check .
	.venv-test/bin/ruff format --check .
	.venv-test/bin/lint-imports
	.venv-test/bin/mypy

# Or else each of pytest's workers would compile the same modules and kernels at the same time.
kernels: .venv-test/installed
	.venv-test/bin/pytest --collect-only -qq >/dev/null || true
	.venv-test/bin/seaecho cross-section examples/patch.toml >/dev/null
	.venv-test/bin/seaecho retrieve examples/measured.toml >/dev/null

benchmarks: .venv-test/installed
	for script in $(BENCHMARKS); do echo "== $$script"; .venv-test/bin/python $$script || exit; done

clean:
	rm -rf demo.png currents.png build

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	.venv/bin/python -m pip install -qq --disable-pip-version-check --editable .
	touch $@

.venv/explore: .venv/installed
	.venv/bin/python -m pip install -qq --disable-pip-version-check --editable ".[explore]"
	touch $@

.venv/docs: .venv/installed
	.venv/bin/python -m pip install -qq --disable-pip-version-check --editable ".[docs]"
	touch $@

# The pip that comes with Python 3.11 takes three times as long to choose the packages.
.venv-test/installed: pyproject.toml
	$(PYTHON) -m venv .venv-test
	.venv-test/bin/python -m pip install -qq --disable-pip-version-check --no-compile "pip>=26"
	.venv-test/bin/python -m pip install -qq --disable-pip-version-check --no-compile --editable ".[test]"
	touch $@
