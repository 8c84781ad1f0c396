"""`emclab manage`: runs a Django management command."""

import os
from argparse import Namespace

from django.core.management import execute_from_command_line


def run(options: Namespace) -> int:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "labsite.settings")
    execute_from_command_line(["emclab manage", *options.arguments])
    return 0
