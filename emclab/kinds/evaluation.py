"""From a document to its result. The workers and `emclab evaluate` both come through here."""

from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from emclab.kinds.declaration import Files, Kind
from emclab.kinds.registry import KINDS
from emclab.kinds.schema import InvalidDocument, Json, parse
from emclab.kinds.wording import sentence
from emclab.standards.findings import overall


@dataclass(frozen=True)
class Outcome:
    kind: Kind[Any]
    result: Json
    plot: Json


def kind_of(data: Any) -> Kind[Any]:
    if not isinstance(data, dict):
        raise InvalidDocument({"": _("A document must be an object.")})
    name = data.get("kind")
    if not isinstance(name, str) or name not in KINDS:
        raise InvalidDocument({"kind": _("Must be one of {expected}.").format(expected=", ".join(KINDS))})
    return KINDS[name]


def evaluate(data: Any, files: Files) -> Outcome:
    """Judges one document. Raises InvalidDocument, which names the field."""
    kind = kind_of(data)
    judgement = kind.judge(parse(kind.document, data), files)
    result = {
        "verdict": overall(finding.verdict for finding in judgement.findings).value,
        "findings": [
            {
                "verdict": finding.verdict.value,
                "clause": finding.clause,
                "code": finding.code,
                **finding.values,
            }
            for finding in judgement.findings
        ],
        "notes": [
            {"type": note.type.value, "clause": note.clause, "code": note.code, **note.values}
            for note in judgement.notes
        ],
        **judgement.details,
    }
    return Outcome(kind, result, judgement.plot)


def with_reasons(kind: Kind[Any], result: Json) -> Json:
    """The result with a `reason`, in the active language, on each finding and note."""
    return result | {
        key: [
            item | {"reason": sentence(kind.wording[item["code"]], item, kind.terms)} for item in result[key]
        ]
        for key in ("findings", "notes")
    }
