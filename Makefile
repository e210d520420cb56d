PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# The messages are compiled, so a change to them needs a new install.
BUILD_INPUTS := package.xml setup.py setup.cfg pyproject.toml CMakeLists.txt $(wildcard build_support/*.py msg/* srv/*)

# An environment holds one ROS: the wheels, or the one that is sourced.
INSTALLED := $(VENV)/.installed$(ROS_DISTRO:%=-%)
FOR_ANOTHER_ROS := $(filter-out $(INSTALLED),$(wildcard $(VENV)/.installed*))
VENV_OPTIONS := $(if $(ROS_DISTRO),--system-site-packages) \
	$(and $(FOR_ANOTHER_ROS),$(filter .venv,$(VENV)),--clear)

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

install: $(INSTALLED)

$(INSTALLED): $(BUILD_INPUTS)
	$(PYTHON) -m venv $(VENV_OPTIONS) $(VENV)
	$(BIN)/python -m pip install --editable '.[all]'
	$(BIN)/python -m amod_dispatch.compiled
	touch $@

$(VENV)/.dev-tools: $(INSTALLED) requirements-dev.txt
	$(BIN)/python -m pip install --requirement requirements-dev.txt
	touch $@
