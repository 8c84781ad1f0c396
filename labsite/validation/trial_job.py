"""Carries out a session case's steps, through the operations that the pages and the API call."""

import secrets
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.http import HttpRequest

from emclab.accounts import administration
from emclab.accounts.models import User
from emclab.equipment import register_changes
from emclab.kinds.schema import Json
from emclab.refusals import Refusal
from measurements import data_entry, eut_changes, grid_changes, sessions
from measurements.models import Port, Test
from reports import approval
from verdicts import review
from verdicts.evaluation_jobs import evaluate_session
from verdicts.session_rules import claims_of, deviations_of
from verdicts.standing import standing_of

_CERTIFICATE: Json = {
    "certificate": "C-1",
    "calibrated_on": date(2024, 1, 1),
    "valid_until": date(2024, 12, 31),
}
_SEARCHED = {"quiet_site": True, "band_searched": True}


@dataclass(frozen=True)
class Staff:
    administrator: User
    technician: User
    qa_manager: User
    password: str


def new_staff() -> Staff:
    password = secrets.token_urlsafe()
    administrator = administration.set_up_lab("Trial lab", {"username": "admin", "password": password})
    administration.save_lab(administrator, {"address": "Generated", "web_address": "https://lab.example"})
    technician = administration.save_user(
        administrator, None, {"username": "technician", "password": password, "is_technician": True}
    )
    qa_manager = administration.save_user(
        administrator, None, {"username": "qa", "password": password, "is_qa_manager": True}
    )
    return Staff(administrator, technician, qa_manager, password)


def try_job(staff: Staff, given: Json) -> list[Json]:
    """Return the step that was refused, or else where the session stands. It leaves nothing behind."""
    with transaction.atomic():
        outcomes = _Job(staff, given).carry_out(given["steps"])
        transaction.set_rollback(True)
    return outcomes


class _Job:
    """One case's customer, EUT, session and set-up. The case's steps name the public methods."""

    test: Test

    def __init__(self, staff: Staff, given: Json) -> None:
        self.staff = staff
        self.user = staff.technician
        self.given = given
        self.customer = administration.save_customer(
            self.user, None, {"name": "Trial", "address": "Generated"}
        )
        eut_names = {"customer": self.customer, "maker": "Trial", "model": "Trial"}
        self.eut = eut_changes.save_eut(self.user, None, eut_names | given["eut"])
        mains = {"eut": self.eut, "name": "Mains", "type": "ac_power", "lines": given["lines"]}
        self.port = eut_changes.save_port(self.user, None, mains)
        sample = {"serial_number": "1", "received_on": given["received_on"], "condition": "Good"}
        self.sample = eut_changes.save_sample(self.user, None, sample | {"eut": self.eut})
        session_values = {
            "eut": self.eut,
            "samples": [self.sample],
            "scope": [given.get("scope", "conducted")],
        }
        self.session = sessions.save_session(self.user, None, session_values)
        self.instruments = {}
        for name in given["instruments"]:
            self.instruments[name] = register_changes.save_instrument(
                self.user, None, {"type": name, "name": name}
            )
            register_changes.add_calibration(self.user, instrument=self.instruments[name], **_CERTIFICATE)
        bench = {
            "name": "Bench",
            "instruments": list(self.instruments.values()),
            "u_lab_db": given["u_lab_db"],
        }
        self.setup = register_changes.save_setup(self.user, None, bench)

    def carry_out(self, steps: list[Json]) -> list[Json]:
        for step in steps:
            values = dict(step)
            name = values.pop("do")
            try:
                getattr(self, name)(**values)
            except Refusal as refusal:
                return [{"refused": name, "error": str(refusal)}]
            evaluate_session(self.session.pk)
            self.session.refresh_from_db()
        return self._outcomes()

    def _outcomes(self) -> list[Json]:
        """Return a summary of the session, alone and with the code of each deviation, finding and claim."""
        standing = standing_of(self.session)
        codes = [raised_deviation.deviation.code for raised_deviation in deviations_of(standing)]
        summary = {
            "overall": standing.verdict.value,
            "state": self.session.state,
            "deviations": len(codes),
            "u_lab_db": standing.tests[-1].test.equipment.get("u_lab_db"),
        }
        codes += [finding.code for finding in standing.plan_findings]
        codes += [claim["code"] for claim in claims_of(standing)]
        return [summary] + [summary | {"code": code} for code in codes]

    def _add_test(self, kind: str, port: Port | None, document: Json, **record: Any) -> None:
        values = {
            "session": self.session,
            "kind": kind,
            "port": port,
            "equipment_setup": self.setup,
            **record,
            "tested_on": self.given["tested_on"],
            "input_voltage_v": 220,
            "load": "Rated",
            "setup": "Table",
            "document": document,
        }
        self.test = data_entry.save_test(self.user, None, values)

    def measure_conducted(
        self, mhz: float, qp_db: float, retest: bool = False, modification: str = ""
    ) -> None:
        readings = []
        for line in self.port.line_names:
            place = {"line": line, "frequency_mhz": mhz}
            readings += [
                place | {"detector": "QP", "level_db": qp_db},
                place | {"detector": "AV", "level_db": 30},
            ]
        record = {"retest_of": self.test, "modification": modification} if retest else {}
        self._add_test("conducted", self.port, _SEARCHED | {"readings": readings}, **record)

    def measure_radiated(self) -> None:
        readings = [{"line": line, "frequency_mhz": 100, "detector": "QP", "level_db": 20} for line in "HV"]
        self._add_test("radiated", None, _SEARCHED | {"site_validated_at_m": 10, "readings": readings})

    def measure_flicker(self, dc_percent: float) -> None:
        document = {"pst": [0.3] * 12, "dc_percent": dc_percent, "dmax_percent": 4, "dt_ms": 0}
        self._add_test("flicker", self.port, document)

    def fail_site_check_then_add_certificate(self) -> None:
        # The ideal site gives 29.8 dB here.
        table = SimpleUploadedFile(
            "check.csv", b"Frequency (MHz),Polarisation,Height (m),NSA (dB)\n30,H,1,60\n"
        )
        record: Json = _CERTIFICATE | {
            "instrument": self.instruments["site"],
            "calibrated_on": date(2024, 2, 1),
        }
        register_changes.add_check(
            self.user, "site_attenuation", {"distance_m": 10}, {"table": table}, **record
        )
        record["calibrated_on"] = date(2024, 3, 1)
        register_changes.add_calibration(self.user, **record)

    def overwrite_peak(self, peak_db: float) -> None:
        peak = {"line": "L", "frequency_mhz": 2, "detector": "PK", "level_db": peak_db}
        entry = data_entry.add_entry(self.user, self.test, "readings", peak)
        data_entry.change_entry(self.user, entry, peak | {"level_db": 30})

    def type_row(self, **cells: str) -> None:
        grid_changes.save_rows(self.user, self.test, "readings", [grid_changes.Change(key="a", cells=cells)])

    def change_test(self, **values: Any) -> None:
        data_entry.save_test(self.user, self.test, values)

    def remove_test(self) -> None:
        data_entry.remove_test(self.user, self.test, "It looked odd")

    def change_eut(self, **values: Any) -> None:
        eut_changes.save_eut(self.user, self.eut, values)

    def change_sample(self, **values: Any) -> None:
        eut_changes.save_sample(self.user, self.sample, values)

    def change_setup(self, **values: Any) -> None:
        register_changes.save_setup(self.user, self.setup, values)

    def change_customer(self, **values: Any) -> None:
        administration.save_customer(self.user, self.customer, values)

    def change_lab(self, **values: Any) -> None:
        administration.save_lab(self.staff.administrator, values)

    def submit(self) -> None:
        review.submit(self.user, self.session)

    def approve(self, deviation: str = "") -> None:
        approval.approve(
            HttpRequest(),
            self.staff.qa_manager,
            self.session,
            password=self.staff.password,
            data_version=self.session.data_version,
            deviation=deviation,
        )
