"""Drafting and publishing a limit set."""

from collections.abc import Mapping
from typing import Any

from django.db.models import Max
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from emclab.accounts.access import QA_MANAGERS, require
from emclab.accounts.audit_context import acting
from emclab.accounts.models import User
from emclab.kinds.emissions.limit_sets import Definition
from emclab.kinds.schema import parse, plain
from emclab.limits.models import DEFINING_FIELDS, LimitSet
from emclab.refusals import Conflict, refusing_invalid


def save_draft(user: User, draft: LimitSet | None, values: Mapping[str, Any]) -> LimitSet:
    """Saves an unpublished set. Under a name that is taken, it becomes that set's next version."""
    require(user, QA_MANAGERS)
    with acting(user, gettext_noop("Saved a limit set")):
        draft = _unpublished(draft) if draft else LimitSet()
        given = {name: value for name, value in values.items() if name in (*DEFINING_FIELDS, "segments")}
        with refusing_invalid():
            definition = parse(Definition, draft.definition | given)
        if definition.name != draft.name:
            last_number = LimitSet.objects.filter(name=definition.name).aggregate(last=Max("number"))["last"]
            draft.number = (last_number or 0) + 1
        return draft.store({**values, "segments": plain(definition.segments)})


def publish(user: User, draft: LimitSet, version: int) -> LimitSet:
    """Publishes the draft, unless it has changed since the user saw it at `version`."""
    require(user, QA_MANAGERS)
    with acting(user, gettext_noop("Published a limit set")):
        return _unpublished(draft).store({"published": True, "version": version})


def _unpublished(limit_set: LimitSet) -> LimitSet:
    limit_set = limit_set.locked()
    if limit_set.published:
        raise Conflict(_("A published version never changes. Make a new version."))
    return limit_set
