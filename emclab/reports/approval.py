"""Approval: it numbers the report and freezes everything that the report will say."""

from django.conf import settings
from django.db.models import Max
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from emclab import __version__
from emclab.accounts.access import QA_MANAGERS, require
from emclab.accounts.acting import acting
from emclab.accounts.credentials import confirm_password
from emclab.accounts.models import Lab, User
from emclab.jobs.models import Task
from emclab.jobs.queue import enqueue
from emclab.kinds.schema import Json
from emclab.measurements.documents import digest
from emclab.measurements.models import Session, State
from emclab.refusals import Conflict, Refusal
from emclab.reports.models import Report
from emclab.verdicts import review
from emclab.verdicts.export import export_of, fields_of
from emclab.verdicts.models import Step
from emclab.verdicts.standing import Standing, standing_of

SNAPSHOT_FORMAT = 1


def approve(
    request: HttpRequest,
    user: User,
    session: Session,
    *,
    password: str,
    data_version: int,
    partial: bool = False,
    deviation: str = "",
) -> Report:
    """`data_version` names the data that the reviewer read; `partial` accepts a partial report.

    `deviation` says why results stand without a valid calibration, and is printed.
    """
    require(user, QA_MANAGERS)
    confirm_password(request, user, password)
    with acting(user, gettext_noop("Approved")):
        session = review.locked_in(session, State.IN_REVIEW)
        review.require_independent(user, session)
        if data_version != session.data_version:
            raise Conflict(
                _("The data changed after you opened this review. Open it again and read it anew.")
            )
        standing = standing_of(session)
        review.require_evaluated(standing)
        if standing.is_partial and not partial:
            cause = _(
                "Something is incomplete or inconclusive, so this can be approved only as a partial report."
            )
            raise Refusal({"partial": cause})
        deviation = deviation.strip() if standing.calibration_gaps else ""
        if standing.calibration_gaps and not deviation:
            cause = _(
                "Not every measurement has a valid calibration. Return the session, or record a deviation."
            )
            raise Refusal({"deviation": cause})
        review.move(user, session, Step.APPROVED, State.APPROVED, deviation)
        report = _freeze(standing, deviation)
        enqueue(Task.REPORT, report.pk)
        return report


def _freeze(standing: Standing, deviation: str) -> Report:
    # Holding the lab's row keeps report numbers unique and without gaps.
    lab = Lab.objects.select_for_update().first()
    if lab is None:
        raise Conflict(
            _("The lab has no name to print. An administrator must fill in the lab's details first.")
        )
    now = timezone.localtime()
    last = Report.objects.filter(year=now.year).aggregate(last=Max("serial"))["last"] or 0
    report = Report(
        session=standing.session,
        customer=standing.session.eut.customer,
        year=now.year,
        serial=last + 1,
        product=str(standing.session.eut),
        verdict=standing.verdict,
        partial=standing.is_partial,
        covers_standard=standing.covers_standard,
        approved_at=now,
    )
    report.snapshot = _snapshot(standing, report, lab) | {"deviation": deviation}
    report.snapshot_sha256 = digest(report.snapshot)
    report.save()
    report.instruments.set(
        {one["id"] for test in standing.tests for one in test.test.equipment.get("instruments", ())}
    )
    return report


def _snapshot(standing: Standing, report: Report, lab: Lab) -> Json:
    snapshot = export_of(standing)
    for test, one in zip(snapshot["tests"], standing.tests, strict=True):
        test["plot"] = one.evaluation and one.evaluation.plot
    last_steps = {step.step: step for step in standing.session.steps.select_related("user")}
    return snapshot | {
        "format": SNAPSHOT_FORMAT,
        "software": f"emclab {__version__}",
        "demo": settings.EMCLAB_DEMO,
        "number": report.number,
        "revision": report.revision,
        "lab": fields_of(lab, ["name", "address"]),
        "signatories": {
            step.value: {
                "name": str(last_steps[step].user),
                "on": timezone.localdate(last_steps[step].at).isoformat(),
            }
            for step in (Step.SUBMITTED, Step.APPROVED)
        },
    }
