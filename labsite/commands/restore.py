"""`emclab restore`: brings a backup into an empty lab, and checks its records."""

from argparse import Namespace

from labsite.commands.check_records import report_problems
from labsite.startup import on_lab


@on_lab
def run(options: Namespace) -> int:
    from labsite.records.archive import restore

    restore(options.file)
    print(f"Restored {options.file}.")
    return report_problems()
