"""Approval: it numbers the report and freezes everything that the report will say."""

from django.db.models import Max
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from emclab.accounts.models import Lab, User
from emclab.digests import digest
from emclab.jobs.models import Task
from emclab.jobs.queue import enqueue
from emclab.kinds.schema import Json
from emclab.measurements.models import Session, State
from emclab.refusals import Conflict, Refusal
from emclab.reports.fonts import require_printable
from emclab.reports.models import Report
from emclab.reports.snapshots import identified, snapshot_of
from emclab.verdicts import review
from emclab.verdicts.models import Step
from emclab.verdicts.standing import Standing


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
    """`partial` accepts a partial report. `deviation` says why results stand with no valid calibration."""
    with review.signing(request, user, session, password, data_version, gettext_noop("Approved")) as standing:
        session = standing.session
        if review.awaits_review(session):
            raise Conflict(_("This lab signs three times: another QA manager must review this first."))
        if (reviewed := review.review_of(session)) and reviewed.user == user:
            raise Refusal(_("You reviewed this session, so another QA manager must approve it."))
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
        for one in standing.tests:
            one.test.approved_input_hash = one.input_hash
            one.test.save(update_fields=["approved_input_hash"])
        snapshot = snapshot_of(standing, deviation)
        require_printable(snapshot)
        report = _freeze(request, standing, snapshot)
        enqueue(Task.REPORT, report.pk)
        return report


def _freeze(request: HttpRequest, standing: Standing, snapshot: Json) -> Report:
    # Holding the lab's row keeps report numbers unique and without gaps.
    lab = Lab.objects.select_for_update().first()
    if lab is None:
        raise Conflict(
            _("The lab has no name to print. An administrator must fill in the lab's details first.")
        )
    session, now = standing.session, timezone.localtime()
    if earlier := session.reports.first():
        number = {"year": earlier.year, "serial": earlier.serial, "revision": earlier.revision + 1}
    else:
        last = Report.objects.filter(year=now.year).aggregate(last=Max("serial"))["last"] or 0
        number = {"year": now.year, "serial": last + 1}
    report = Report(
        **number,
        session=session,
        customer=session.eut.customer,
        product=str(session.eut),
        verdict=standing.verdict,
        partial=standing.is_partial,
        covers_standard=standing.covers_standard,
        approved_at=now,
    )
    report.snapshot = identified(snapshot, report, lab.web_address or request.build_absolute_uri("/"))
    report.snapshot_sha256 = digest(report.snapshot)
    report.save()
    report.instruments.set(
        {one["id"] for test in snapshot["tests"] for one in test["equipment"].get("instruments", ())}
    )
    return report
