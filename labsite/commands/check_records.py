from argparse import Namespace

from labsite.startup import on_lab


@on_lab
def run(options: Namespace) -> int:
    return report_problems()


def report_problems() -> int:
    from emclab.accounts.models import AuditEntry
    from labsite.records.integrity import problems

    found = list(problems())
    summary = f"Problems found: {len(found)}" if found else "The records are intact."
    print(*found, summary, "Head of the audit trail: #{id} {sha256}".format(**AuditEntry.head()), sep="\n")
    return 1 if found else 0
