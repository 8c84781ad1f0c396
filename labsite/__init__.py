"""Wires the apps together: settings, URLs, the Celery app and the `emclab` command."""

# Loaded at once, since gunicorn and Celery later look first in the working directory,
# where a lab may have a reports.py of its own.
import measurements  # noqa: F401
import reports  # noqa: F401
import verdicts  # noqa: F401
