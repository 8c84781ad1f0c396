"""Where the project's own source lies, for the tests that read it."""

from pathlib import Path

ROOT = Path(__file__).parents[1]
PACKAGES = ("emclab", "labsite", "measurements", "reports", "verdicts")
