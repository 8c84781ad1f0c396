"""Just enough Django to word messages, for commands that need no database or data folder."""

from pathlib import Path

import django
from django.conf import settings


def start_translations() -> None:
    if not settings.configured:
        settings.configure(LANGUAGE_CODE="en", LOCALE_PATHS=[Path(__file__).parent.parent / "locale"])
        django.setup()
