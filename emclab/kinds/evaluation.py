"""From a document to its result. The workers and `emclab evaluate` both come through here."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from emclab.kinds.checks.registry import CHECKS
from emclab.kinds.declaration import Files, Kind
from emclab.kinds.registry import KINDS
from emclab.kinds.schema import InvalidDocument, Json, parse
from emclab.standards.findings import Finding, overall


@dataclass(frozen=True)
class Outcome:
    kind: Kind[Any]
    result: Json
    plot: Json


def kind_of(data: Any) -> Kind[Any]:
    """The kind of test, or of check, that a document names. Raises InvalidDocument."""
    if not isinstance(data, dict):
        raise InvalidDocument({"": _("A document must be an object.")})
    candidates = [*KINDS.values(), *(check.kind for check in CHECKS.values())]
    for name in _identifying_fields(candidates):
        expected = [kind.identity[name] for kind in candidates if name in kind.identity]
        if not expected:
            continue
        if data.get(name) not in expected:
            cause = _("Must be one of {expected}.").format(expected=", ".join(dict.fromkeys(expected)))
            raise InvalidDocument({name: cause})
        candidates = [
            kind for kind in candidates if name not in kind.identity or kind.identity[name] == data[name]
        ]
    return candidates[0]


def _identifying_fields(kinds: Sequence[Kind[Any]]) -> list[str]:
    names: list[str] = []
    for kind in kinds:
        names += [name for name in kind.identity if name not in names]
    return names


def evaluate(data: Any, files: Files, *, stored: bool = False) -> Outcome:
    """Judges one document. Raises InvalidDocument, which names the field.

    A `stored` document may hold what today's rules refuse at entry. That is judged, and shows no pass.
    """
    kind = kind_of(data)
    document = parse(kind.document, data)
    if not stored:
        kind.check_entry(document)
    judgement = kind.judge(document, files)
    result = {
        **_verdict_and_findings(judgement.findings),
        "notes": [
            {"type": note.type.value, "clause": note.clause, "code": note.code, **note.values}
            for note in judgement.notes
        ],
        "further": [
            {"code": part.code, **part.values, **_verdict_and_findings(part.findings)}
            for part in judgement.further
        ],
        **judgement.details,
    }
    return Outcome(kind, result, judgement.plot)


def _verdict_and_findings(findings: Sequence[Finding]) -> Json:
    return {
        "verdict": overall(finding.verdict for finding in findings).value,
        "findings": [
            {
                "verdict": finding.verdict.value,
                "clause": finding.clause,
                "code": finding.code,
                **finding.values,
            }
            for finding in findings
        ],
    }


def with_reasons(kind: Kind[Any], result: Json) -> Json:
    """The result with a `reason`, in the active language, on each finding and note."""

    def with_reason(items: list[Json]) -> list[Json]:
        return [item | {"reason": kind.worded(item["code"], item)} for item in items]

    further = [
        part | {"title": kind.worded(part["code"], part), "findings": with_reason(part["findings"])}
        for part in result["further"]
    ]
    return result | {
        "findings": with_reason(result["findings"]),
        "notes": with_reason(result["notes"]),
        "further": further,
    }
