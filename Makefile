PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# The messages are compiled, so a change to them needs a new install.
BUILD_INPUTS := setup.py setup.cfg pyproject.toml CMakeLists.txt $(wildcard build_support/*.py msg/* srv/*)

.PHONY: demo test lint benchmark install

demo: install
	$(BIN)/amod demo $(ARGS)

test: $(VENV)/.dev-tools
	$(BIN)/python -m pytest $(ARGS)

lint: $(VENV)/.dev-tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: install
	$(BIN)/python -m benchmarks.speed $(ARGS)

install: $(VENV)/.installed

$(VENV)/.installed: $(BUILD_INPUTS)
	$(PYTHON) -m venv $(if $(ROS_DISTRO),--system-site-packages) $(VENV)
	$(BIN)/python -m pip install --editable '.[all]'
	touch $@

$(VENV)/.dev-tools: $(VENV)/.installed requirements-dev.txt
	$(BIN)/python -m pip install --requirement requirements-dev.txt
	touch $@
