"""`emclab recheck`: lists the issued passes that today's rules would not give."""

import json
from argparse import Namespace

from emclab.kinds.schema import Json
from emclab.refusals import Refusal
from labsite.processes import CannotRun
from labsite.startup import on_lab


@on_lab
def run(options: Namespace) -> int:
    from django.utils import translation

    from emclab.accounts.models import Lab
    from labsite.health import pending_migrations

    if pending_migrations():
        raise CannotRun(
            "The database is of an earlier version. Start `emclab serve` once, which upgrades it."
        )
    with translation.override(options.language or Lab.current().language):
        checked = _checked()
    doubted = [report for report in checked if report["reasons"]]
    if options.json:
        print(json.dumps(checked, ensure_ascii=False, indent=1))
    else:
        _print("Would not pass today:", doubted, "reasons")
        passing = [report for report in checked if report["deviations"] and not report["reasons"]]
        _print("Would pass, with deviations that the report does not print:", passing, "deviations")
        print(f"Valid reports that say “Pass”: {len(checked)}. Those that would not today: {len(doubted)}.")
    return 1 if doubted else 0


def _checked() -> list[Json]:
    from reports import recheck
    from reports.models import Recheck

    checked = []
    for report in recheck.passes_in_force():
        try:
            recheck.recheck(report.pk)
        except Refusal as refusal:
            reasons, deviations = [f"It could not be checked. {refusal}"], []
        else:
            found = Recheck.objects.get(report=report)
            reasons, deviations = recheck.worded_reasons(found), recheck.worded_deviations(found)
        names = {
            "id": report.pk,
            "report": str(report),
            "customer": str(report.customer),
            "product": report.product,
        }
        checked.append(names | {"reasons": reasons, "deviations": deviations})
    return checked


def _print(heading: str, reports: list[Json], part: str) -> None:
    if reports:
        print(heading)
    for report in reports:
        print("{report} · {product} · {customer}".format(**report))
        print(*(f"  {text}" for text in report[part]), "", sep="\n")
