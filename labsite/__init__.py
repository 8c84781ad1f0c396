"""Wires the apps together: settings, URLs, the Celery app and the `emclab` command."""
