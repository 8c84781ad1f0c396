"""The whole study, with no session."""

from collections.abc import Sequence
from typing import Annotated

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from pydantic import Field

from emclab.formats.numbers import parse_decimal
from emclab.formats.text_encodings import plain_text
from emclab.kinds.declaration import Calculator
from emclab.kinds.fields import declared
from emclab.kinds.lightning.documents import MOST_SECTIONS, Section, Study
from emclab.kinds.lightning.example import EXAMPLE
from emclab.kinds.lightning.judgement import judge
from emclab.kinds.lightning.kind import SECTIONS, SURGE_STUDY
from emclab.kinds.mains import show_number
from emclab.kinds.presentation import Answer, Column, ResultRow, ResultTable
from emclab.kinds.schema import InvalidDocument, Json, Label, TypedAs, parse, plain
from emclab.kinds.wording import NO_VALUE

_NUMBERS = [name for name in Section.model_fields if name != "laying"]


def parse_sections(text: str) -> list[Json]:
    sections = []
    for number, line in enumerate(plain_text(text).splitlines(), 1):
        if not line.strip():
            continue
        try:
            sections.append(_section(*line.split()))
        except InvalidDocument as invalid:
            labels = {field.name: field.label.text for field in declared(Section)}
            name, cause = next(iter(invalid.problems.items()))
            problem = gettext("Line {number}, {field}: {cause}")
            raise ValueError(problem.format(number=number, field=labels[name], cause=cause)) from None
    return sections


def _section(laying: str, *words: str) -> Json:
    if len(words) > len(_NUMBERS):
        raise InvalidDocument({_NUMBERS[-1]: gettext("Nothing may follow this value.")})
    given = zip(_NUMBERS, words, strict=False)
    numbers = {name: parse_decimal(word) for name, word in given if word not in ("-", NO_VALUE)}
    section: Json = plain(parse(Section, {"laying": laying.lower(), **numbers}))
    return section


def show_sections(sections: Sequence[Json]) -> str:
    return "\n".join(
        " ".join([one["laying"], *(show_number(one[n]) if n in one else "-" for n in _NUMBERS)]).rstrip(" -")
        for one in sections
    )


class TypedStudy(Study):
    sections: Annotated[
        list[Section],
        Field(max_length=MOST_SECTIONS),
        Label(
            SECTIONS,
            _(
                "One a line, from the exchange to the customer, parted by spaces: paper, plastic (both "
                "buried) or aerial; length (km); conductors; cross-section (mm²); height (m); shield "
                "resistance (Ω/km); conductor resistance (Ω/km). Write - for a value that does not apply."
            ),
        ),
        TypedAs(parse_sections, show_sections, multiline=True),
    ] = []


def _answer(study: TypedStudy) -> Answer:
    judgement, kind = judge(study), SURGE_STUDY
    findings = [{"verdict": one.verdict, **one.values} for one in judgement.findings]
    result = judgement.details | {"findings": findings}
    reasons = [ResultRow([kind.worded(one.code, one.values)], one.verdict) for one in judgement.findings]
    notes = "\n".join(kind.worded(note.code, note.values) for note in judgement.notes)
    said = ResultTable(gettext("Primary protection"), [Column(gettext("Finding"))], reasons, notes)
    return Answer(
        [said, *kind.result_tables(result)], kind.charts(result, judgement.plot), kind.drawings(result)
    )


STUDY = Calculator(
    name="surge-study",
    title=SURGE_STUDY.title,
    standard=SURGE_STUDY.standard,
    help=_(
        "The surges expected at each transition point of a line, beside a port's withstand and a protector."
    ),
    inputs=TypedStudy,
    example=EXAMPLE,
    answer=_answer,
)
