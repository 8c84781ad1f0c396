"""Words a snapshot for the report's template. It reads no database."""

from dataclasses import dataclass
from typing import Any

from django.utils.translation import get_language
from django.utils.translation import gettext as _

from emclab.accounts.models import LANGUAGES
from emclab.kinds.declaration import Kind
from emclab.kinds.fields import shown_settings
from emclab.kinds.registry import KINDS
from emclab.kinds.results import WordedResult
from emclab.kinds.schema import Json, Text
from emclab.kinds.wording import VERDICTS
from emclab.standards.findings import Verdict, overall
from emclab.standards.ydt983.eut import is_off_nominal
from measurements.models import MODES, PORT_TYPES, whole_standard
from measurements.models.session import DECISION_RULES
from measurements.models.test import names_a_modification
from reports.changes import changed_values
from reports.format_1 import upgraded
from reports.names import name_of, place_of
from verdicts.deviations import RaisedDeviation
from verdicts.export import worded_claims, worded_plan_findings


@dataclass(frozen=True)
class Section:
    number: int
    test: Json
    kind: Kind[Any]
    place: str
    result: WordedResult
    files: list[Json]
    # Section numbers.
    retest_of: int | None
    retested_in: int | None
    # Whether the unit was modified between this test and its retest.
    modified_after: bool = False

    @property
    def follows_a_modification(self) -> bool:
        return names_a_modification(self.test["modification"])

    @property
    def record(self) -> Json:
        """The test as the template that pages share reads it."""
        return self.test | {"follows_a_modification": self.follows_a_modification}

    @property
    def is_removed(self) -> bool:
        return "removal" in self.test

    @property
    def settings(self) -> list[tuple[Any, str]]:
        return shown_settings(self.kind, self.test["document"])


def languages_of(snapshot: Json) -> list[str]:
    language = snapshot["session"]["language"]
    return list(LANGUAGES) if language == "both" else [language]


def contents_of(snapshot: Json) -> Json:
    snapshot = upgraded(snapshot)
    order = [test for cell in snapshot["plan"] for test in cell["tests"]]
    tests = sorted(snapshot["tests"], key=lambda test: order.index(test["id"]))
    tests += snapshot["removed_tests"]
    numbers = {test["id"]: number for number, test in enumerate(tests, 1)}
    sections = {test["id"]: _section(snapshot, numbers, test) for test in tests}
    summary = [_summary_row(snapshot, cell, sections) for cell in snapshot["plan"]]
    deviations = [RaisedDeviation.from_json(stored) for stored in snapshot["deviations"]]
    before = (snapshot.get("replaces") or {}).get("before")
    dates = sorted(test["tested_on"] for test in tests)
    return snapshot | {
        "sections": list(sections.values()),
        "summary": [row for row in summary if row["sections"] or not row["exemption"]],
        "scope": [KINDS[name] for name in snapshot["session"]["scope"]],
        "standards": list(dict.fromkeys(KINDS[name].standard for name in snapshot["session"]["scope"])),
        "is_emc": not set(snapshot["session"]["scope"]).isdisjoint(whole_standard()),
        "meanings": _meanings(snapshot),
        "omitted": [row for row in summary if row["omission"]],
        "exempt": [row for row in summary if row["exemption"]],
        "retests": [section for section in sections.values() if section.retest_of],
        "modifications": [
            section
            for section in sections.values()
            if section.follows_a_modification and not section.is_removed
        ],
        "removed": [section for section in sections.values() if section.is_removed],
        "testers": list(dict.fromkeys(name for test in tests for name in test["tested_by"])),
        "claims": worded_claims(snapshot["claims"]),
        "plan_findings": worded_plan_findings(snapshot["plan_findings"]),
        "decision_rule": DECISION_RULES[snapshot["session"]["decision_rule"]],
        "lab": _lab(snapshot["lab"]),
        "changes": snapshot.get("replaces") and _changes(snapshot),
        "changed_values": changed_values(before, snapshot) if before else [],
        "uncertainties": {
            test["equipment"]["name"]: test["equipment"]
            for test in tests
            if test["equipment"].get("u_lab_db") is not None
        }.values(),
        "off_nominal": [
            one
            for one in sections.values()
            if is_off_nominal(
                one.test["input_voltage_v"], snapshot["eut"]["input_voltage_v"], one.test["mode"]
            )
        ],
        "deviations": [(raised, _concerned(snapshot, raised, sections)) for raised in deviations],
        "leaves_out_a_failure": any(raised.accepted for raised in deviations),
        "counts_a_removed_failure": any(
            raised.sets_a_failure_aside and not raised.accepted for raised in deviations
        ),
        "further": [
            (KINDS[one["kind"]].worded(one["code"], one), one["verdict"]) for one in snapshot["further"]
        ],
        "ports": [port | {"type": PORT_TYPES[port["type"]]} for port in snapshot["ports"]],
        "test_dates": " – ".join(dict.fromkeys([dates[0], dates[-1]])),
    }


def _meanings(snapshot: Json) -> list[tuple[Text, Text]]:
    """For each kind of test whose verdict could be misread: its title, and what the verdict means."""
    meanings = []
    for name in snapshot["session"]["scope"]:
        verdict = overall(Verdict(cell["verdict"]) for cell in snapshot["plan"] if cell["kind"] == name)
        if meaning := KINDS[name].meaning.get(verdict):
            meanings.append((KINDS[name].title, meaning))
    return meanings


def _lab(lab: Json) -> Json:
    prefix = "english_" if get_language() == "en" else ""
    return {name: lab[prefix + name] or lab[name] for name in ("name", "address")}


def _changes(snapshot: Json) -> list[str]:
    parts = {
        "customer": _("Customer"),
        "eut": _("Equipment under test"),
        "ports": _("Ports"),
        "samples": _("Samples"),
        "session": _("Order details"),
        "lab": _("Lab details"),
        "deviation": _("Deviation"),
        "verdict": _("Conclusion"),
        "omissions": _("Scope"),
    }
    # With the old values at hand, the report prints those instead.
    changes = (
        [] if "before" in snapshot["replaces"] else [parts[name] for name in snapshot["replaces"]["parts"]]
    )
    for test in snapshot["replaces"]["tests"]:
        name = [
            KINDS[test["kind"]].title,
            test["port_name"] or _("Enclosure"),
            *[MODES[test["mode"]]] * snapshot["eut"]["is_ups"],
        ]
        name += [_("Retest")] * test["is_retest"]
        before, after = (VERDICTS.get(test[when], _("Not tested")) for when in ("before", "after"))
        if test.get("was_removed"):
            after = _("Removed")
        changes.append(f"{' · '.join(map(str, name))}: {before} → {after}")
    return changes


def _concerned(snapshot: Json, raised: RaisedDeviation, sections: dict[int, Section]) -> list[str]:
    names = []
    for pk in raised.tests:
        if pk in sections:
            names.append(f"§ {sections[pk].number} {name_of(snapshot, sections[pk].test)}")
        else:
            names.append(name_of(snapshot, snapshot["removed_places"][str(pk)]))
    return names


def _section(snapshot: Json, numbers: dict[int, int], test: Json) -> Section:
    kind = KINDS[test["kind"]]
    retests = [other for other in snapshot["tests"] if other["retest_of"] == test["id"]]
    return Section(
        numbers[test["id"]],
        test,
        kind,
        place_of(snapshot, test),
        WordedResult(kind, test["result"], test["plot"]),
        [upload for upload in snapshot["uploads"] if upload["id"] in test["files"]],
        numbers.get(test["retest_of"]),
        numbers[retests[0]["id"]] if retests else None,
        any(names_a_modification(retest["modification"]) for retest in retests),
    )


def _summary_row(snapshot: Json, cell: Json, sections: dict[int, Section]) -> Json:
    kind = KINDS[cell["kind"]]
    return cell | {
        "title": kind.title,
        "place": place_of(snapshot, cell),
        "exemption": cell["exemption"] and kind.worded(cell["exemption"], cell["exemption_values"]),
        "sections": [sections[test] for test in cell["tests"]],
    }
