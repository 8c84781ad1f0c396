"""Everything that a report will say, as plain JSON."""

from django.conf import settings
from django.urls import reverse
from django.utils import timezone

from emclab import __version__
from emclab.accounts.models import AuditEntry, Lab
from emclab.kinds.schema import Json
from measurements.models import Test
from reports.changes import comparable
from reports.fonts import all_spelt_out
from reports.models import Report
from verdicts.export import export_of, fields_of
from verdicts.models import Step
from verdicts.standing import Standing

SNAPSHOT_FORMAT = 2
# What an amendment compares, beside the tests.
_PARTS = ("customer", "eut", "ports", "samples", "session", "lab", "deviation", "verdict")


def snapshot_of(standing: Standing, deviation: str = "") -> Json:
    """As a draft has it. Approval adds the report's identity."""
    snapshot = export_of(standing)
    evaluations = {judged.test.pk: judged.evaluation for judged in [*standing.tests, *standing.removed]}
    for test in [*snapshot["tests"], *snapshot["removed_tests"]]:
        evaluation = evaluations[test["id"]]
        test["plot"] = evaluation and evaluation.plot
    # Nobody can correct a file's name, or what is in the past.
    for name in ("uploads", "removed_tests"):
        snapshot[name] = all_spelt_out(snapshot[name])
    for raised in snapshot["deviations"]:
        raised["values"] = all_spelt_out(raised["values"])
    snapshot["removed_places"] = all_spelt_out(
        {str(judged.test.pk): _name_parts(judged.test) for judged in standing.removed}
    )
    signatories: Json = {}
    for step in standing.session.steps.all():
        if step.step not in (Step.REVIEWED, Step.APPROVED):
            signatories.clear()
        if step.step == Step.SUBMITTED or step.data_version == standing.session.data_version:
            signatories[step.step] = {"name": step.name, "on": timezone.localdate(step.at).isoformat()}
    return snapshot | {
        "format": SNAPSHOT_FORMAT,
        "software": f"emclab {__version__}",
        "demo": settings.EMCLAB_DEMO,
        "lab": fields_of(Lab.current(), ["name", "address", "english_name", "english_address", "pictures"]),
        "signatories": signatories,
        "deviation": deviation,
    }


def _name_parts(test: Test) -> Json:
    return {"kind": test.kind, "port": test.port_id, "mode": test.mode, "removal": test.removal}


def identified(snapshot: Json, report: Report, web_address: str) -> Json:
    earlier = report.session.reports.filter(pdf__isnull=False).first()
    reopened = report.session.steps.filter(step=Step.REOPENED, at__gt=(earlier or report).approved_at)
    return snapshot | {
        "audit_head": AuditEntry.head(),
        "number": report.number,
        "revision": report.revision,
        "verify_url": web_address.rstrip("/") + reverse("verify", args=[report.token]),
        "replaces": earlier
        and {
            "name": str(earlier),
            "reason": "\n".join(step.reason for step in reopened),
            **_changes(earlier.snapshot, snapshot),
            "before": comparable(earlier.snapshot),
        },
    }


def _changes(old: Json, new: Json) -> Json:
    def part(snapshot: Json, name: str) -> object:
        return snapshot[name] | {"data_version": None} if name == "session" else snapshot[name]

    def omissions(snapshot: Json) -> list[Json]:
        return [cell["omission"] for cell in snapshot["plan"] if cell["omission"]]

    def verdict(test: Json | None) -> str | None:
        return test["result"]["verdict"] if test else None

    before, after = ({test["id"]: test for test in snapshot["tests"]} for snapshot in (old, new))
    names = {port["id"]: port["name"] for port in old["ports"] + new["ports"]}
    tests = [
        {
            "kind": test["kind"],
            "was_removed": pk not in after,
            "port_name": names.get(test["port"]),
            "mode": test["mode"],
            "is_retest": bool(test["retest_of"]),
            "before": was["result"]["verdict"]
            if (was := before.get(pk) or before.get(test["retest_of"]))
            else None,
            "after": after[pk]["result"]["verdict"] if pk in after else None,
        }
        for pk, test in (before | after).items()
        if verdict(before.get(pk)) != verdict(after.get(pk))
    ]
    parts = [name for name in _PARTS if part(old, name) != part(new, name)]
    return {"parts": parts + ["omissions"] * (omissions(old) != omissions(new)), "tests": tests}
