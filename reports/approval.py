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
from emclab.refusals import Conflict, Refusal
from measurements.models import Session, State
from reports.fonts import require_printable
from reports.models import Report
from reports.snapshot_format import Snapshot
from reports.snapshots import add_identity, take_snapshot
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
    """Approve a session that is in review, and return its report, which a worker will issue.

    `partial` accepts a partial report. `answers` go by each deviation's key; `deviation` answers the rest.
    An answer to a failure that was removed or exempted accepts that, unless its key is in `not_accepted`.
    """
    with review.signing(request, user, session, password, data_version, gettext_noop("Approved")) as standing:
        session = standing.session
        if review.awaits_review(session):
            raise Conflict(_("This lab signs three times: another QA manager must review this first."))
        review_step = review.review_of(session)
        if review_step and review_step.user == user:
            raise Refusal(_("You reviewed this session, so another QA manager must approve it."))
        if standing.is_partial and not partial:
            cause = _(
                "Something is incomplete or inconclusive, so this can be approved only as a partial report."
            )
            raise Refusal({"partial": cause})
        common_answer = deviation.strip()
        answered = _answer_deviations(deviations_of(standing), common_answer, answers or {}, not_accepted)
        reasons = dict.fromkeys(raised.answer for raised in answered if raised.answer)
        review.move(user, session, Step.APPROVED, State.APPROVED, "\n".join(reasons))
        standing = _record_decision(standing, answered)
        snapshot = take_snapshot(standing, common_answer if answered else "")
        require_printable(snapshot.as_json())
        report = _create_report(request, standing, snapshot)
        enqueue(Task.REPORT, report.pk)
        return report


def _answer_deviations(
    deviations: Sequence[RaisedDeviation],
    common_answer: str,
    answers: Mapping[str, str],
    not_accepted: Collection[str],
) -> list[RaisedDeviation]:
    """Return the deviations with the approver's answers, and with what those answers accept."""
    _require_known_keys("answers", answers, deviations)
    _require_known_keys("not_accepted", not_accepted, deviations)
    set_aside_keys = {raised.key for raised in deviations if raised.sets_a_failure_aside}
    if not set_aside_keys.issuperset(not_accepted):
        cause = _("Only a removed or exempted failure can be left unaccepted. Return the session instead.")
        raise Refusal({"not_accepted": cause})
    answered = []
    for raised in deviations:
        answer = answers.get(raised.key, "").strip() or common_answer
        if raised.is_equipment_gap and not answer:
            cause = _(
                "Not every measurement has fitting equipment with a valid calibration. Return the session, "
                "or answer the deviation."
            )
            raise Refusal({"deviation": cause})
        accepted = raised.sets_a_failure_aside and bool(answer) and raised.key not in not_accepted
        answered.append(replace(raised, answer=answer, accepted=accepted))
    return answered


def _require_known_keys(field: str, keys: Collection[str], deviations: Sequence[RaisedDeviation]) -> None:
    unknown_keys = set(keys) - {raised.key for raised in deviations}
    if unknown_keys:
        cause = _("This session has no deviation with the key {key}.")
        raise Refusal({field: cause.format(key=min(unknown_keys))})


def _record_decision(standing: Standing, answered: Sequence[RaisedDeviation]) -> Standing:
    """Store which evaluations were approved, and the answers. Return the standing that follows."""
    for judged in [*standing.tests, *standing.removed]:
        judged.test.approved_input_hash = judged.input_hash
        judged.test.save(update_fields=["approved_input_hash"])
    accepted_ids: list[int] = []
    for raised in answered:
        if raised.accepted:
            accepted_ids += raised.tests
    session = standing.session
    session.approval = {"deviations": [raised.as_json() for raised in answered], "accepted": accepted_ids}
    session.save(update_fields=["approval"])
    if accepted_ids:
        # The lists of sessions hold a copy of the verdict.
        enqueue(Task.EVALUATE, session.pk)
    return replace(standing, accepted=frozenset(accepted_ids))


def _create_report(request: HttpRequest, standing: Standing, snapshot: Snapshot) -> Report:
    # Holding the lab's row keeps report numbers unique and without gaps.
    lab = Lab.objects.select_for_update().first()
    if lab is None:
        raise Conflict(
            _("The lab has no name to print. An administrator must fill in the lab's details first.")
        )
    session, now = standing.session, timezone.localtime()
    year, serial, revision = _next_number(session, now.year)
    report = Report(
        year=year,
        serial=serial,
        revision=revision,
        session=session,
        customer=session.eut.customer,
        product=str(session.eut),
        verdict=standing.verdict,
        partial=standing.is_partial,
        covers_standard=standing.covers_standard,
        approved_at=now,
    )
    web_address = lab.web_address or request.build_absolute_uri("/")
    report.snapshot = add_identity(snapshot, report, web_address).as_json()
    report.snapshot_sha256 = digest(report.snapshot)
    report.save()
    report.instruments.set(_instrument_ids(snapshot))
    return report


def _next_number(session: Session, this_year: int) -> tuple[int, int, int]:
    """Return the year, the serial and the revision of the session's next report."""
    if earlier := session.reports.first():
        return earlier.year, earlier.serial, earlier.revision + 1
    last_serial = Report.objects.filter(year=this_year).aggregate(last=Max("serial"))["last"] or 0
    return this_year, last_serial + 1, 1


def _instrument_ids(snapshot: Snapshot) -> set[int]:
    ids: set[int] = set()
    for test in snapshot.tests:
        if test.equipment:
            ids.update(instrument.id for instrument in test.equipment.instruments)
    return ids
