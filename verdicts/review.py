"""The transitions of review. Each checks the role, locks the session and is audited, in one transaction."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from emclab.accounts.access import QA_MANAGERS, TECHNICIANS, TEST_STAFF, require
from emclab.accounts.audit_context import acting
from emclab.accounts.credentials import confirm_password
from emclab.accounts.models import Lab, User
from emclab.notices.models import Topic
from emclab.notices.outbox import notify
from emclab.refusals import Conflict, Refusal
from measurements.models import Session, State, Test
from measurements.receipt import tested_before_receipt
from measurements.unsaved_rows import unsaved_rows_of
from verdicts.models import Comment, ReviewStep, Step
from verdicts.standing import Standing, standing_of


def submit(user: User, session: Session) -> Session:
    require(user, TECHNICIANS)
    with acting(user, gettext_noop("Submitted for review")):
        session = _lock_in_state(session, State.DRAFT)
        standing = standing_of(session)
        require_evaluated(standing)
        _require_whole_record(standing)
        # Whoever submits vouches for the data, and so cannot review it.
        session.contributors.add(user)
        _call_reviewers(session)
        return move(user, session, Step.SUBMITTED, State.IN_REVIEW)


def sign_review(
    request: HttpRequest, user: User, session: Session, *, password: str, data_version: int
) -> Session:
    """Sign as the reviewer, which is the second of three signatures."""
    with signing(request, user, session, password, data_version, gettext_noop("Reviewed")) as standing:
        if not awaits_review(standing.session):
            raise Conflict(_("This session needs no further review. It waits for approval."))
        _call_reviewers(standing.session, except_user=user)
        return move(user, standing.session, Step.REVIEWED, State.IN_REVIEW)


@contextmanager
def signing(
    request: HttpRequest, user: User, session: Session, password: str, data_version: int, purpose: str
) -> Iterator[Standing]:
    """Check all that a QA manager's signature needs, and yield the standing of the locked session.

    `data_version` names the data that they read.
    """
    require(user, QA_MANAGERS)
    confirm_password(request, user, password)
    with acting(user, purpose):
        session = _lock_in_state(session, State.IN_REVIEW)
        require_independent(user, session)
        if data_version != session.data_version:
            raise Conflict(
                _("The data changed after you opened this review. Open it again and read it anew.")
            )
        standing = standing_of(session)
        require_evaluated(standing)
        _require_whole_record(standing)
        yield standing


def review_of(session: Session) -> ReviewStep | None:
    """Return the reviewer's signature, if it is on the data as it now stands."""
    last_step = session.steps.last()
    if last_step and last_step.step == Step.REVIEWED and last_step.data_version == session.data_version:
        return last_step
    return None


def awaits_review(session: Session) -> bool:
    return Lab.current().three_signatures and review_of(session) is None


def _call_reviewers(session: Session, except_user: User | None = None) -> None:
    """Tell the QA managers who entered none of its data that the session waits for them."""
    qa_managers = User.objects.filter(is_qa_manager=True)
    # A generator, so that a lab which sends no mail does not look anyone up.
    reviewers = (user for user in qa_managers if user != except_user and not session.has_data_from(user))
    notify(reviewers, Topic.REVIEW_DUE, f"{session} · {session.eut}", reverse("review", args=[session.pk]))


def comment(user: User, test: Test, text: str) -> Comment:
    require(user, TEST_STAFF)
    with acting(user, gettext_noop("Commented")):
        return Comment.objects.create(test=test, user=user, text=text)


def send_back(user: User, session: Session, reason: str) -> Session:
    """Return a session to its technician, as a QA manager who has reviewed it."""
    require(user, QA_MANAGERS)
    if not reason.strip():
        raise Refusal({"reason": _("Say what the technician should change.")})
    with acting(user, gettext_noop("Returned to the technician"), reason):
        session = _lock_in_state(session, State.IN_REVIEW)
        require_independent(user, session)
        return give_back(user, session, reason)


def give_back(user: User, session: Session, reason: str, step: Step = Step.RETURNED) -> Session:
    """Make a locked session a draft again, and tell whoever submitted it. The caller checks the role."""
    submitter = session.steps.filter(step=Step.SUBMITTED).latest("pk").user
    notify([submitter], Topic.RETURNED, f"{session} · {session.eut}", session.get_absolute_url(), reason)
    return move(user, session, step, State.DRAFT, reason)


def _lock_in_state(session: Session, state: State) -> Session:
    """Lock a session and return it as it now stands, if it is in this state."""
    session = session.locked()
    if session.state != state:
        raise Conflict(
            _("Session {number} is in the state “{state}”; this needs “{needed}”.").format(
                number=session.number, state=session.get_state_display(), needed=state.label
            )
        )
    return session


def require_independent(user: User, session: Session) -> None:
    if session.has_data_from(user):
        raise Refusal(_("You entered data in this session, so another QA manager must review it."))


def require_evaluated(standing: Standing) -> None:
    if not standing.tests:
        raise Conflict(_("This session has no tests yet."))
    for judged_test in standing.tests:
        if judged_test.evaluation is None:
            message = _("“{test}” is not evaluated as it stands. Wait for its verdict.")
            raise Conflict(message.format(test=judged_test.test))
        if judged_test.evaluation.error:
            message = _("“{test}” cannot be judged. {cause}")
            raise Conflict(message.format(test=judged_test.test, cause=judged_test.evaluation.error))
    if not standing.is_evaluated:
        raise Conflict(_("The data has just changed. Try again when it has been judged."))


def _require_whole_record(standing: Standing) -> None:
    """Refuse a session that has unsaved rows, or a test which is dated before its sample came."""
    session = standing.session
    unsaved_rows = list(unsaved_rows_of(session))
    if unsaved_rows:
        first_test = unsaved_rows[0].test
        rows_of_test = [row for row in unsaved_rows if row.test == first_test]
        cause = _("“{test}” has rows that were typed and not saved ({count}). Save or discard them first.")
        raise Conflict(cause.format(test=first_test, count=len(rows_of_test)))
    tests = [judged_test.test for judged_test in standing.tests]
    if cause := tested_before_receipt(tests, session.samples.all()):
        raise Conflict(cause)


def move(user: User, session: Session, step: Step, state: State, reason: str = "") -> Session:
    """Record a step of review, and put the locked session into its new state."""
    ReviewStep.objects.create(
        session=session,
        step=step,
        user=user,
        name=str(user),
        data_version=session.data_version,
        reason=reason,
    )
    session.state = state
    session.save(update_fields=["state"])
    return session
