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
        reports = _recheck_reports()
    in_doubt = [report for report in reports if report["reasons"]]
    if options.json:
        print(json.dumps(reports, ensure_ascii=False, indent=1))
    else:
        _print_reports("Would not pass today:", in_doubt, "reasons")
        with_deviations = [report for report in reports if report["deviations"] and not report["reasons"]]
        _print_reports(
            "Would pass, with deviations that the report does not print:", with_deviations, "deviations"
        )
        print(f"Valid reports that say “Pass”: {len(reports)}. Those that would not today: {len(in_doubt)}.")
    return 1 if in_doubt else 0


def _recheck_reports() -> list[Json]:
    """Recheck each valid report that says "Pass". One that has `reasons` would not pass today."""
    from reports import recheck
    from reports.models import Recheck

    results = []
    for report in recheck.passes_in_force():
        try:
            recheck.recheck(report.pk)
        except Refusal as refusal:
            reasons = [f"It could not be checked. {refusal}"]
            deviations = []
        else:
            stored_recheck = Recheck.objects.get(report=report)
            reasons = recheck.worded_reasons(stored_recheck)
            deviations = recheck.worded_deviations(stored_recheck)
        results.append(
            {
                "id": report.pk,
                "report": str(report),
                "customer": str(report.customer),
                "product": report.product,
                "reasons": reasons,
                "deviations": deviations,
            }
        )
    return results


def _print_reports(heading: str, reports: list[Json], texts_key: str) -> None:
    if reports:
        print(heading)
    for report in reports:
        print(f"{report['report']} · {report['product']} · {report['customer']}")
        for text in report[texts_key]:
            print(f"  {text}")
        print()
