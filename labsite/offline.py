"""Just enough Django to word messages, for commands that need no database or data folder."""

import django
from django.conf import settings

from emclab.folders import LOCALE_DIR


def start_translations() -> None:
    if not settings.configured:
        settings.configure(LANGUAGE_CODE="en", LOCALE_PATHS=[LOCALE_DIR])
        django.setup()
