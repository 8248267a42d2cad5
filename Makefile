PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint docs setup

demo: setup
	$(BIN)/fem-heave run cases/tunnel.toml -o tunnel-results --overwrite

# Many tests start the command, which would compile itself each time where Python may not cache.
test: setup
	@$(BIN)/python -m compileall -q fem_heave
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist worksteal

lint: .venv/lint-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Rewrites the reference from the schema.
docs: setup
	$(BIN)/python docs/make_reference.py

setup: .venv/installed
	@$(BIN)/python -m fem_heave.mesh.generated.system_libraries

.venv/installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or newer is needed: make PYTHON=python3.12")'
	@test -x $(BIN)/pip || $(PYTHON) -m venv .venv || { \
		install="apt-get update && apt-get install -y $$($(PYTHON) -c 'import sys; print("python%d.%d-venv" % sys.version_info[:2])')"; \
		{ sh -c "$$install" || sudo -n sh -c "$$install"; } 2>/dev/null && $(PYTHON) -m venv .venv || \
		{ echo "Python's venv module is needed. Install it with: sudo sh -c '$$install'"; exit 1; }; }
	$(BIN)/python -m pip install --quiet -e '.[test]'
	@touch $@

.venv/lint-installed: .venv/installed
	$(BIN)/python -m pip install --quiet -e '.[lint]'
	@touch $@
