PYTHON ?= python3
VENV ?= .venv
JOBS ?= logical
BIN := $(VENV)/bin
# The environment is self-contained: keep a sourced ROS installation out of it.
unexport PYTHONPATH LD_LIBRARY_PATH AMENT_PREFIX_PATH CMAKE_PREFIX_PATH _ROS_WHEELS_BOOTSTRAP_COMPLETE
# Modules are compiled on first use, which is quicker than compiling all that is installed.
unexport PYTHONDONTWRITEBYTECODE
TYPES := $(shell find rcbf_ros -name "*.pxd")

.PHONY: install demo test lint smoke docs

# A second make, so that it sees what a fresh install has just compiled.
install: $(VENV)/installed
	@$(MAKE) --no-print-directory --silent $(VENV)/compiled

demo: install
	$(BIN)/rcbf demo $(SCENARIO)

test: lint install
	$(BIN)/pytest --numprocesses=$(JOBS) --dist=loadfile

lint: $(VENV)/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Builds a wheel and tries it away from the checkout, with and without ROS.
smoke:
	PYTHON=$(PYTHON) bash .ci/smoke

docs: $(VENV)/installed
	$(BIN)/rcbf parameters > docs/parameters.md
	$(BIN)/python docs/trusted.py

$(VENV)/installed: pyproject.toml setup.py CMakeLists.txt $(wildcard msg/*.msg)
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --no-compile --editable ".[ros,test]"
	touch $@ $(VENV)/compiled

# Python prefers an extension to its source, so one that is out of date must be built again.
$(VENV)/compiled: $(TYPES) $(wildcard $(TYPES:.pxd=.py))
	$(BIN)/python compiling.py .
	touch $@
