"""What a report says about the basis of its tests, and about the deviations from it."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.utils.translation import gettext as _

from emclab.kinds.declaration import Standard
from emclab.kinds.registry import KINDS
from emclab.kinds.wording import NO_VALUE
from emclab.standards.decision import DecisionRule
from measurements.models.session import DECISION_RULES
from reports.conclusion import is_emc
from reports.front_pages import lab_name_and_address, period_of_testing
from reports.names import name_of
from reports.sections import PlanRow, ReportSection
from reports.snapshot_format import Snapshot
from reports.snapshot_parts import Equipment
from verdicts.deviations import RaisedDeviation, worded


@dataclass(frozen=True)
class WordedClaim:
    clause: str
    reason: str


@dataclass(frozen=True)
class Basis:
    standards: list[Standard]
    place: str
    test_dates: str
    # Whether the samples were judged as a batch. It is "" outside YD/T 983, which alone has that choice.
    assessment: str
    decision_rule: str
    # The set-ups whose uncertainty the lab stated.
    uncertainties: list[Equipment]
    # The sections of the retests that followed a modification.
    modifications: list[ReportSection]
    claims: list[WordedClaim]
    exemptions: list[PlanRow]

    @property
    def standard_numbers(self) -> list[str]:
        return [standard.number for standard in self.standards]


@dataclass(frozen=True)
class PrintedDeviation:
    raised: RaisedDeviation
    # The names of the tests that it concerns.
    test_names: list[str]
    answer: str
    # Whether a failure that was set aside counts in the conclusion. It is "" for any other deviation.
    decision: str


def basis_of(snapshot: Snapshot, sections: Sequence[ReportSection], plan_rows: Sequence[PlanRow]) -> Basis:
    standards = dict.fromkeys(KINDS[name].standard for name in snapshot.session.scope)
    claims = [
        WordedClaim(claim.clause, worded(claim.kind, claim.code, claim.values)) for claim in snapshot.claims
    ]
    modifications = [
        section for section in sections if section.test.follows_a_modification and not section.test.removal
    ]
    return Basis(
        standards=list(standards),
        place=snapshot.session.place or " ".join(lab_name_and_address(snapshot)),
        test_dates=period_of_testing(sections),
        assessment=_assessment(snapshot),
        decision_rule=_decision_rule(snapshot.session.decision_rule),
        uncertainties=_stated_uncertainties(sections),
        modifications=modifications,
        claims=claims,
        exemptions=[row for row in plan_rows if row.exemption],
    )


def printed_deviations(snapshot: Snapshot, sections: Sequence[ReportSection]) -> list[PrintedDeviation]:
    sections_by_test = {section.test.id: section for section in sections}
    deviations = []
    for stored in snapshot.deviations:
        raised = stored.raised
        test_names = []
        for test_id in raised.tests:
            if section := sections_by_test.get(test_id):
                test_names.append(f"§ {section.number} {name_of(snapshot, section.test.place)}")
            else:
                # A removed test that has no result to print has no section.
                test_names.append(name_of(snapshot, snapshot.removed_places[str(test_id)]))
        deviations.append(PrintedDeviation(raised, test_names, _answer(snapshot, raised), _decision(raised)))
    return deviations


def _assessment(snapshot: Snapshot) -> str:
    if not is_emc(snapshot):
        return ""
    if snapshot.session.series_production:
        return _("As a batch of series production (5.3)")
    return _("Each sample alone")


def _decision_rule(rule: DecisionRule) -> str:
    if rule is DecisionRule.SIMPLE:
        return str(DECISION_RULES[rule])
    applies_to = _("for emission levels; otherwise simple acceptance")
    return f"{DECISION_RULES[rule]} ({applies_to})"


def _stated_uncertainties(sections: Sequence[ReportSection]) -> list[Equipment]:
    by_name = {}
    for section in sections:
        equipment = section.test.equipment
        if equipment and equipment.u_lab_db is not None:
            by_name[equipment.name] = equipment
    return list(by_name.values())


def _answer(snapshot: Snapshot, raised: RaisedDeviation) -> str:
    if raised.answer:
        return raised.answer
    # Nobody has been asked yet for the answers of a draft.
    return NO_VALUE if snapshot.is_draft else _("no reason given")


def _decision(raised: RaisedDeviation) -> str:
    if raised.accepted:
        return _("Accepted: the conclusion leaves this failure out.")
    if raised.sets_a_failure_aside:
        return _("Not accepted: this failure counts in the conclusion.")
    return ""
