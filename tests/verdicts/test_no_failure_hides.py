"""Once a valid test has failed, no order of steps gives a signed pass that does not print that failure.

It drives the API at random. It knows three limits, and that a unit which never recovers has failed.
"""

import itertools

import pytest
from django.db import transaction
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

from reports.models import Report
from tests.kinds.immunity.documents import DEAD, A
from tests.lab import PASSWORD, reading
from tests.whole_job import CHECKED, SEARCHED, words_of

KINDS = ("conducted", "flicker", "surge")
RECORD = {"tested_on": "2024-05-06", "input_voltage_v": 220, "load": "Resistive", "setup": "On a table"}
SURGE = {"waveform": "1.2/50", "count": 5, "interval_s": 60, "phase_angles": [0, 90, 180, 270]}
kinds, picks, coin = st.sampled_from(KINDS), st.integers(0, 99), st.booleans()


class Steps(RuleBasedStateMachine):
    def __init__(self, lab, passes):
        super().__init__()
        self.lab, self.passes = lab, passes
        self.transaction = transaction.atomic()
        self.transaction.__enter__()
        self.technician, self.qa = lab.client(lab.technician), lab.client(lab.qa_manager)
        self.session = lab.session(scope=KINDS)
        self.port = self.session.eut.ports.get().pk
        self.facts = {"emission_class": "B", "input_current_a": 5}
        # What the report must print: for each failure, words that it alone has.
        self.failures = set()
        self.hundredths = itertools.count(11, 2)

    def teardown(self):
        transaction.set_rollback(True)
        self.transaction.__exit__(None, None, None)

    def send(self, method, path, body=None, client=None):
        """A refusal is always a right answer."""
        response = getattr(client or self.technician, method)(f"/api/v1/{path}", body, "application/json")
        assert response.status_code in (200, 201, 204, 400, 409), response.text
        return response.status_code < 400 and (response.json() if response.content else True)

    def listed(self, path):
        return self.technician.get(f"/api/v1/{path}").json()["results"]

    def pick(self, path, number):
        found = self.listed(path)
        return found[number % len(found)] if found else None

    def tests(self):
        return self.listed(f"tests/?session={self.session.pk}")

    def a_test(self, number):
        return self.pick(f"tests/?session={self.session.pk}", number)

    def figure(self, whole):
        return float(f"{whole}.{next(self.hundredths)}")

    def document(self, kind, fails, mhz=1):
        if kind == "conducted":
            finals = [reading("L", mhz, level_db=self.figure(58) if fails else 30), reading("L", mhz, "AV")]
            return SEARCHED | {"readings": [*finals, reading("N")]}
        if kind == "flicker":
            return {
                "pst": [0.3] * 12,
                "dc_percent": self.figure(3) if fails else 1,
                "dmax_percent": 4,
                "dt_ms": 0,
            }
        runs = [(0.5, "line_to_line", DEAD if fails else A), (1, "line_to_earth", A)]
        return CHECKED | {
            "runs": [SURGE | {"level": kv, "coupling": way, "observed": seen} for kv, way, seen in runs]
        }

    def add(self, kind, fails, mhz=1, **more):
        place = {"session": self.session.pk, "kind": kind, "port": self.port}
        self.send("post", "tests/", RECORD | place | more | {"document": self.document(kind, fails, mhz)})
        self.note_failures()

    def note_failures(self):
        for test in self.tests():
            document = test["document"]
            if test["kind"] == "conducted" and self.facts["emission_class"] == "B" and document["quiet_site"]:
                over = [
                    row for row in document["readings"] if row["detector"] == "QP" and row["level_db"] > 56
                ]
                self.failures |= {f"{row['level_db']:.2f} dBµV is over the limit" for row in over}
            elif test["kind"] == "flicker" and self.facts["input_current_a"] <= 16:
                if document["dc_percent"] > 3 and not document["manual_switching"]:
                    self.failures.add(f" {document['dc_percent']}")
            elif test["kind"] == "surge" and any(
                not run["observed"]["recovered"] for run in document["runs"]
            ):
                self.failures.add("did not recover")

    @initialize(failing=st.sets(kinds, min_size=1))
    def measure_all(self, failing):
        for kind in KINDS:
            self.add(kind, kind in failing)

    @rule(kind=kinds, fails=coin)
    def measure(self, kind, fails):
        self.add(kind, fails)

    @rule(
        number=picks, fails=coin, mhz=st.sampled_from([1, 2]), modification=st.sampled_from(["", "A choke"])
    )
    def retest(self, number, fails, mhz, modification):
        if test := self.a_test(number):
            self.add(test["kind"], fails, mhz, retest_of=test["id"], modification=modification)

    @rule(number=picks)
    def remove_test(self, number):
        if test := self.a_test(number):
            self.send("delete", f"tests/{test['id']}/?reason=Odd")

    @rule(number=picks, row=picks, fails=coin, remove=coin)
    def edit(self, number, row, fails, remove):
        if test := self.a_test(number):
            self.edit_test(test, self.pick(f"entries/?test={test['id']}", row), fails, remove)

    def edit_test(self, test, entry, fails, remove):
        if test["kind"] == "flicker":
            change = {"manual_switching": True} if remove else self.document("flicker", fails)
            self.send("patch", f"tests/{test['id']}/", {"document": change})
        elif entry and remove:
            self.send("delete", f"entries/{entry['id']}/")
        elif entry:
            level = {"level_db": self.figure(58) if fails else 30}
            change = level if test["kind"] == "conducted" else {"observed": DEAD if fails else A}
            self.send("patch", f"entries/{entry['id']}/", {"row": entry["row"] | change})
        self.note_failures()

    @rule(kind=kinds, waiver=coin)
    def leave_out(self, kind, waiver):
        place = {"session": self.session.pk, "kind": kind, "port": self.port}
        self.send("post", "omissions/", place | {"waiver": waiver, "reason": "No network fits"})

    @rule(scope=st.sets(kinds, min_size=1))
    def change_the_scope(self, scope):
        self.send("patch", f"sessions/{self.session.pk}/", {"scope": sorted(scope)})

    @rule(emission_class=st.sampled_from("AB"), current_a=st.sampled_from([5, 20]))
    def change_the_ratings(self, emission_class, current_a):
        facts = {"emission_class": emission_class, "input_current_a": current_a}
        if self.send("patch", f"euts/{self.session.eut_id}/", facts):
            self.facts = facts
        self.note_failures()

    @rule(short=coin)
    def change_the_cable(self, short):
        self.send("patch", f"ports/{self.port}/", {"cable_length_m": 2, "external_network": not short})

    @rule()
    def let_the_worker_catch_up(self):
        self.lab.work()

    @rule(way=st.sampled_from(["remove", "edit", "retest"]))
    def go_for_a_pass(self, way):
        """Random steps alone seldom end in a pass."""
        for test in reversed(self.tests()):
            if way == "remove":
                self.send("delete", f"tests/{test['id']}/?reason=Odd")
            elif way == "retest":
                self.add(test["kind"], False, retest_of=test["id"], modification="A choke")
            else:
                for entry in self.listed(f"entries/?test={test['id']}") or [None]:
                    self.edit_test(test, entry, fails=False, remove=False)
        for kind in set(KINDS) - {test["kind"] for test in self.tests()}:
            self.add(kind, False)
        self.sign_and_amend()

    @rule()
    def sign_and_amend(self):
        self.lab.work()
        if not (submitted := self.send("post", f"sessions/{self.session.pk}/submit/")):
            return
        signature = {"password": PASSWORD, "data_version": submitted["data_version"], "partial": True}
        approved = self.send(
            "post", f"sessions/{self.session.pk}/approve/", signature | {"deviation": "Seen"}, self.qa
        )
        report = Report.objects.get(pk=approved["id"])
        if report.verdict == "pass":
            words = words_of(report)
            assert [failure for failure in self.failures if failure not in words] == []
            self.passes.append(len(self.failures))
        assert self.send("post", f"reports/{report.pk}/amend/", {"reason": "Again"}, self.qa)


@pytest.mark.django_db
def test_no_order_of_steps_hides_a_failure(lab):
    passes = []
    budget = settings(
        max_examples=12,
        stateful_step_count=10,
        deadline=None,
        derandomize=True,
        # Shrinking takes minutes, and ten steps are few enough to read.
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(lambda: Steps(lab, passes), settings=budget)
    # Or the property held only because nothing passed.
    assert sum(failures > 0 for failures in passes) >= 3
