PYTHON ?= python3
VENV ?= .venv
SIZE ?= 95927
BIN := $(abspath $(VENV))/bin
export PATH := $(BIN):$(PATH)

.PHONY: demo test lint bench reproduce-search testdata

demo: $(VENV)/.runtime
	"$(BIN)/gcpsm" filter testdata/example.spectra --group-by modification --fdr 0.01 -o build/demo/example

test: $(VENV)/.test
	"$(BIN)/pytest" -q -n auto

lint: $(VENV)/.lint
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"
	"$(BIN)/lint-imports" --no-cache

bench: $(VENV)/.runtime .venv-rivals/.ready
	"$(BIN)/python" -m benchmarks.run --rivals .venv-rivals/bin/python $(ARGS)

reproduce-search: $(VENV)/.runtime
	bash scripts/reproduce_search.sh $(SIZE) build/search

testdata: $(VENV)/.runtime
	bash scripts/make_testdata.sh

$(VENV)/.runtime: pyproject.toml
	$(PYTHON) -m venv "$(VENV)"
	"$(BIN)/python" -m pip install -q -e .
	touch "$@"

# One stamp for each extra of pyproject.toml.
$(VENV)/.test $(VENV)/.lint $(VENV)/.integration: $(VENV)/.%: $(VENV)/.runtime
	"$(BIN)/python" -m pip install -q -e ".[$*]"
	touch "$@"

.venv-rivals/.ready:
	$(PYTHON) -m venv .venv-rivals
	.venv-rivals/bin/python -m pip install -q crema-ms mokapot "numpy<2" "pandas<2.2" "scikit-learn<1.6"
	touch "$@"
