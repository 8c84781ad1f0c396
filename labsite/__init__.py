"""Wiring: settings, URLs, the Celery app and the emclab command."""
