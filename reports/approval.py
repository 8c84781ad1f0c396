"""Approval: it numbers the report and freezes everything that the report will say."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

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
from emclab.refusals import Conflict, Refusal
from measurements.models import Session, State
from reports.fonts import require_printable
from reports.models import Report
from reports.snapshots import identified, snapshot_of
from verdicts import review
from verdicts.deviations import RaisedDeviation
from verdicts.models import Step
from verdicts.session_rules import deviations_of
from verdicts.standing import Standing


def approve(
    request: HttpRequest,
    user: User,
    session: Session,
    *,
    password: str,
    data_version: int,
    partial: bool = False,
    deviation: str = "",
    answers: Mapping[str, str] | None = None,
    not_accepted: Collection[str] = (),
) -> Report:
    """`partial` accepts a partial report. `answers` go by each deviation's key; `deviation` answers the rest.

    An answer to a failure that was removed or exempted accepts that, unless its key is in `not_accepted`.
    """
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
        answered = _answered(deviations_of(standing), deviation.strip(), answers or {}, not_accepted)
        deviation = deviation.strip() if answered else ""
        reasons = dict.fromkeys(raised.answer for raised in answered if raised.answer)
        review.move(user, session, Step.APPROVED, State.APPROVED, "\n".join(reasons))
        standing = _record_decision(standing, answered)
        snapshot = snapshot_of(standing, deviation)
        require_printable(snapshot)
        report = _freeze(request, standing, snapshot)
        enqueue(Task.REPORT, report.pk)
        return report


def _answered(
    deviations: Sequence[RaisedDeviation],
    to_all: str,
    answers: Mapping[str, str],
    not_accepted: Collection[str],
) -> list[RaisedDeviation]:
    keys = {raised.key for raised in deviations}
    for field, named in (("answers", answers), ("not_accepted", not_accepted)):
        if unknown := sorted(set(named) - keys):
            raise Refusal(
                {field: _("This session has no deviation with the key {key}.").format(key=unknown[0])}
            )
    if set(not_accepted) - {raised.key for raised in deviations if raised.sets_a_failure_aside}:
        cause = _("Only a removed or exempted failure can be left unaccepted. Return the session instead.")
        raise Refusal({"not_accepted": cause})
    answered = []
    for raised in deviations:
        answer = answers.get(raised.key, "").strip() or to_all
        if raised.is_equipment_gap and not answer:
            cause = _(
                "Not every measurement has fitting equipment with a valid calibration. Return the session, "
                "or answer the deviation."
            )
            raise Refusal({"deviation": cause})
        accepted = raised.sets_a_failure_aside and bool(answer) and raised.key not in not_accepted
        answered.append(replace(raised, answer=answer, accepted=accepted))
    return answered


def _record_decision(standing: Standing, answered: Sequence[RaisedDeviation]) -> Standing:
    """Names the evaluations that were approved, and keeps the answers. Gives the standing that follows."""
    for judged in [*standing.tests, *standing.removed]:
        judged.test.approved_input_hash = judged.input_hash
        judged.test.save(update_fields=["approved_input_hash"])
    accepted = [pk for raised in answered if raised.accepted for pk in raised.tests]
    session = standing.session
    session.approval = {"deviations": [raised.as_json() for raised in answered], "accepted": accepted}
    session.save(update_fields=["approval"])
    if accepted:
        # The lists of sessions hold a copy of the verdict.
        enqueue(Task.EVALUATE, session.pk)
    return replace(standing, accepted=frozenset(accepted))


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
