"""The transitions of review. Each checks the role, locks the session and is audited, in one transaction."""

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from emclab.accounts.access import QA_MANAGERS, TECHNICIANS, require
from emclab.accounts.acting import acting
from emclab.accounts.models import User
from emclab.measurements.models import Session, State
from emclab.refusals import Conflict, Refusal
from emclab.verdicts.models import ReviewStep, Step
from emclab.verdicts.standing import Standing, standing_of


def submit(user: User, session: Session) -> Session:
    require(user, TECHNICIANS)
    with acting(user, gettext_noop("Submitted for review")):
        session = locked_in(session, State.DRAFT)
        require_evaluated(standing_of(session))
        # Whoever submits signs the report as its tester.
        session.contributors.add(user)
        return move(user, session, Step.SUBMITTED, State.IN_REVIEW)


def send_back(user: User, session: Session, reason: str) -> Session:
    require(user, QA_MANAGERS)
    if not reason.strip():
        raise Refusal({"reason": _("Say what the technician should change.")})
    with acting(user, gettext_noop("Returned to the technician"), reason):
        session = locked_in(session, State.IN_REVIEW)
        require_independent(user, session)
        return move(user, session, Step.RETURNED, State.DRAFT, reason)


def locked_in(session: Session, state: State) -> Session:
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
    for one in standing.tests:
        if one.evaluation is None:
            raise Conflict(
                _("“{test}” is not evaluated as it stands. Wait for its verdict.").format(test=one.test)
            )
        if one.evaluation.error:
            raise Conflict(
                _("“{test}” cannot be judged. {cause}").format(test=one.test, cause=one.evaluation.error)
            )


def move(user: User, session: Session, step: Step, state: State, reason: str = "") -> Session:
    ReviewStep.objects.create(session=session, step=step, user=user, reason=reason)
    session.state = state
    session.save(update_fields=["state"])
    return session
