export PYTHON ?= $(shell command -v python3.11 || command -v python3)
BIN := .venv/bin
PACKAGES := emclab labsite measurements reports verdicts
BIOME := npx --yes @biomejs/biome@2.6.11
CATALOGUE := emclab/locale/zh_Hans/LC_MESSAGES/django
# Django's settings make a data folder, and these commands must not touch a real one.
IN_EMPTY_LAB := export EMCLAB_DATA_DIR=$$(mktemp -d) && trap 'rm -r "$$EMCLAB_DATA_DIR"' EXIT &&

.PHONY: bench compiled demo test test-services lint format messages lock needs-npx system-run system-test system-services

demo: system-run .venv/installed
	$(BIN)/emclab demo

test: system-test compiled
	$(BIN)/pytest --numprocesses 2 --dist loadfile --ignore tests/services

# The suite again on PostgreSQL; then each role's day, faults, races, packaging and API fuzzing on real processes.
test-services: system-services compiled
	$(BIN)/python -m tests.services.on_postgres $(BIN)/pytest --numprocesses 2 --dist loadfile --ignore tests/services \
		--ignore tests/formats --ignore tests/standards --ignore-glob '*in_browser.py' --ignore-glob '*main_job.py'
	$(BIN)/pytest --numprocesses 2 --dist loadfile tests/services

bench: system-services .venv/installed
	$(BIN)/python -m benchmarks $(ROWS)

# Biome formats the PDF's style sheet but does not lint it: it does not know the CSS of paged media.
# deptry's second run asks only that what the tests and benchmarks import is declared.
lint: needs-npx .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/djlint templates --check --lint
	@! LC_ALL=C.UTF-8 grep -rnE '^.{121}' templates --include '*.html' || \
		{ echo "djLint cannot break these lines. Keep them to 120 characters by hand." >&2; exit 1; }
	$(BIOME) check --error-on-warnings
	$(BIN)/deptry $(PACKAGES)
	$(BIN)/deptry tests benchmarks --exclude '^$$' --ignore DEP002,DEP004
	$(BIN)/lint-imports
	$(IN_EMPTY_LAB) $(BIN)/mypy && $(BIN)/python manage.py makemigrations --check --dry-run

# djLint exits with 1 when it has changed a file, unless it is told only to warn.
format: needs-npx .venv/installed
	$(BIN)/ruff check --select I --fix .
	$(BIN)/ruff format .
	$(BIN)/djlint templates --reformat --quiet --warn
	$(BIOME) check --write --linter-enabled=false

# Brings the Chinese catalogue up to date with the source, and compiles it.
messages: .venv/installed
	$(IN_EMPTY_LAB) $(BIN)/python manage.py makemessages --locale zh_Hans --no-location --no-obsolete --no-wrap \
		--ignore tests --ignore benchmarks --ignore build
	sed -i '/^"POT-Creation-Date/d' $(CATALOGUE).po
	msgfmt --check-format -o $(CATALOGUE).mo $(CATALOGUE).po

# Needs uv. It keeps the present pins where pyproject.toml allows.
lock:
	uv pip compile pyproject.toml --extra dev --python-version 3.11 --no-header --no-annotate --quiet -o requirements.txt

# The tests start many processes, which need not each compile the source where Python may not cache it.
compiled: .venv/installed
	@$(BIN)/python -m compileall -q $(PACKAGES)

needs-npx:
	@command -v npx >/dev/null || { \
		echo "make lint and make format run Biome with npx. Install Node.js and npm (Debian, Ubuntu: apt-get install npm)." >&2; \
		exit 1; }

system-run system-test system-services:
	@scripts/system-packages $(@:system-%=%)

.venv/installed: requirements.txt pyproject.toml | system-run
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "emclab needs Python 3.11 or later.")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --requirement requirements.txt
	$(BIN)/pip install --quiet --no-deps --editable .
	touch $@
