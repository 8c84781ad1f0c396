"""`emclab check-records`: finds altered or missing records and files."""

from argparse import Namespace

from labsite.startup import on_lab


@on_lab
def run(options: Namespace) -> int:
    return report_problems()


def report_problems() -> int:
    """Print every problem in the records and the audit trail's head, and return the exit status."""
    from emclab.accounts.models import AuditEntry
    from labsite.records import integrity

    problems = list(integrity.problems())
    head = AuditEntry.head()
    for problem in problems:
        print(problem)
    print(f"Problems found: {len(problems)}" if problems else "The records are intact.")
    print(f"Head of the audit trail: #{head['id']} {head['sha256']}")
    return 1 if problems else 0
