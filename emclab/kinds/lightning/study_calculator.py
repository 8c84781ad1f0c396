"""The calculator that does a whole study, with no session."""

from collections.abc import Sequence
from typing import Annotated

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from pydantic import Field

from emclab.formats.numbers import parse_decimal
from emclab.formats.text_encodings import plain_text
from emclab.kinds.declaration import Calculator, Judgement
from emclab.kinds.fields import declared
from emclab.kinds.lightning.documents import MOST_SECTIONS, Section, Study
from emclab.kinds.lightning.example import EXAMPLE
from emclab.kinds.lightning.judgement import judge
from emclab.kinds.lightning.kind import SECTIONS, SURGE_STUDY
from emclab.kinds.mains import show_number
from emclab.kinds.presentation import Answer, Column, ResultRow, ResultTable
from emclab.kinds.schema import InvalidDocument, Json, Label, TypedAs, parse, plain
from emclab.kinds.wording import NO_VALUE

_NUMBER_FIELDS = [name for name in Section.model_fields if name != "laying"]


def parse_sections(text: str) -> list[Json]:
    """Read one section from each line. Raises ValueError, which names the first problem and its line."""
    sections = []
    for number, line in enumerate(plain_text(text).splitlines(), 1):
        if not line.strip():
            continue
        try:
            sections.append(_parse_section(line))
        except InvalidDocument as invalid:
            labels = {field.name: field.label.text for field in declared(Section)}
            first_name, *_other_names = invalid.problems
            problem = gettext("Line {number}, {field}: {cause}").format(
                number=number, field=labels[first_name], cause=invalid.problems[first_name]
            )
            raise ValueError(problem) from None
    return sections


def _parse_section(line: str) -> Json:
    laying, *words = line.split()
    if len(words) > len(_NUMBER_FIELDS):
        raise InvalidDocument({_NUMBER_FIELDS[-1]: gettext("Nothing may follow this value.")})
    fields: Json = {"laying": laying.lower()}
    for name, word in zip(_NUMBER_FIELDS, words, strict=False):
        if word not in ("-", NO_VALUE):
            fields[name] = parse_decimal(word)
    section: Json = plain(parse(Section, fields))
    return section


def show_sections(sections: Sequence[Json]) -> str:
    """Return the text that `parse_sections` reads as these sections."""
    lines = []
    for section in sections:
        words = [section["laying"]]
        for name in _NUMBER_FIELDS:
            words.append(show_number(section[name]) if name in section else "-")
        lines.append(" ".join(words).rstrip(" -"))
    return "\n".join(lines)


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
    judgement = judge(study)
    findings = [{"verdict": finding.verdict, **finding.values} for finding in judgement.findings]
    result = judgement.details | {"findings": findings}
    return Answer(
        tables=[_findings_table(judgement), *SURGE_STUDY.result_tables(result)],
        charts=SURGE_STUDY.charts(result, judgement.plot),
        drawings=SURGE_STUDY.drawings(result),
    )


def _findings_table(judgement: Judgement) -> ResultTable:
    rows = []
    for finding in judgement.findings:
        reason = SURGE_STUDY.worded(finding.code, finding.values)
        rows.append(ResultRow([reason], finding.verdict))
    notes = "\n".join(SURGE_STUDY.worded(note.code, note.values) for note in judgement.notes)
    return ResultTable(gettext("Primary protection"), [Column(gettext("Finding"))], rows, caption=notes)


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
