PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
STUBS := micropython-rp2-stubs==1.25.0.post3 micropython-stdlib-stubs==1.25.0

.PHONY: words docs pictures demo test test-windows firmware kit bench replay-chip lint install dev

demo: install
	$(BIN)/provectl demo

test: lint
	$(BIN)/python -m testkit.browser
	$(BIN)/pytest -n 2 --dist worksteal

# Debian or Ubuntu only. It installs Wine with apt, so the first run needs root or sudo.
test-windows: dev
	hil_tests/windows/packages.sh >&2
	$(BIN)/pytest hil_tests/windows

firmware: install
	$(BIN)/python -m provectl.install.release build/firmware

# EMBEDDABLE is python.org's embeddable package, such as python-3.13.2-embed-amd64.zip.
kit: dev
	$(BIN)/python -m host_tools.kit "$(EMBEDDABLE)" build

# FIGURES="rate boot" measures only those.
bench: dev
	$(BIN)/python -m hil_tests.figures $(FIGURES)

replay-chip: dev
	$(BIN)/python -m hil_tests.chip.replay "$(VCD)" "$(SITE)" $(foreach name,$(MAP),--map $(name))

lint: dev
	$(BIN)/python -m testkit.programs
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/pyright
	$(BIN)/pyright -p pyrightconfig.firmware.json

docs: install
	$(BIN)/python -m provectl.reports.register_page > docs/reference/modbus-registers.md

pictures: dev
	$(BIN)/python -m testkit.pictures

words: dev
	$(BIN)/python -m host_tools.catalogue build/provectl.pot

install: .venv/installed
dev: .venv/installed-dev

# Set-up talks on standard error, so that `make -s` prints only a target's result.
.venv/installed: pyproject.toml requirements-dev.txt
	$(PYTHON) -m venv .venv >&2
	$(BIN)/python -m pip install -q -c requirements-dev.txt -e . >&2
	touch $@

# The stubs shadow CPython's library, so they get a folder of their own.
.venv/installed-dev: .venv/installed
	$(BIN)/python -m pip install -q -r requirements-dev.txt >&2
	$(BIN)/python -m pip install -q --upgrade --target .venv/micropython-stubs $(STUBS) >&2
	touch $@
