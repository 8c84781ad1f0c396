"""The demo's accounts, equipment and sessions."""

import secrets
from collections.abc import Callable, Sequence
from decimal import Decimal

from django.db import transaction
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_noop

from emclab.accounts import administration
from emclab.accounts.models import Role, User
from emclab.jobs.models import Task
from emclab.jobs.queue import hold_back
from emclab.kinds.schema import Json
from labsite.demo import pictures
from labsite.demo.bench import Bench
from labsite.demo.equipment import equip
from measurements import eut_changes, photos, sessions
from measurements.models import Session, whole_standard
from reports import approval
from reports.models import Report
from verdicts import review
from verdicts.standing import standing_of

AC_INPUT = {"name": "AC input", "type": "ac_power"}
DC_OUTPUT = {"name": "DC output", "type": "dc_power", "is_output": True, "external_network": False}
AC_OUTPUT = {"name": "AC output", "type": "ac_power", "is_output": True, "external_network": False}
MONITOR = {"name": "RS-485 monitor", "type": "indoor_telecom", "cable_length_m": 2, "external_network": False}
RATINGS = {"input_voltage_v": 220, "input_current_a": Decimal("6.5"), "input_power_w": 1350}
RECTIFIER = {
    "description": "−48 V rectifier",
    "output_rating": "−48 V DC, 25 A",
    "secondary_output": "dc",
    "ports": [AC_INPUT, DC_OUTPUT, MONITOR],
}
UPS = {
    "description": "On-line UPS",
    "output_rating": "220 V AC, 1.5 kVA",
    "is_ups": True,
    "secondary_output": "ac",
    "ports": [AC_INPUT, AC_OUTPUT],
}
LINE_UNIT = RECTIFIER | {"ports": [AC_INPUT, {"name": "Subscriber line", "type": "outdoor_telecom"}]}
SHIELD: Json = {
    "description": "Shielding device",
    "emission_class": "",
    "ports": [],
    # It draws no power.
    **dict.fromkeys(RATINGS, None),
}
EMISSIONS = ("conducted", "radiated")
HELD_BACK = gettext_noop(
    "The demo holds it back, to show an approved session. A QA manager can issue it now."
)


class DemoLab:
    def __init__(
        self, wait_for: Callable[[Callable[[], bool]], None], language: str, web_address: str
    ) -> None:
        """Set up the lab with its accounts and equipment.

        `wait_for` returns once its condition holds; workers must be running.
        """
        self._wait_for = wait_for
        self._language = language
        self.passwords = {role: secrets.token_urlsafe(12) for role in Role}
        admin = administration.set_up_lab("Demo EMC laboratory", self._account_values(Role.ADMINISTRATOR))
        details = {
            "name": "演示电磁兼容实验室",
            "english_name": "Demo EMC laboratory",
            "address": "生成的示例地址",
            "english_address": "Generated example address",
            "web_address": web_address,
            "logo": pictures.emblem("#1d4f86"),
            "seal": pictures.emblem("#c0271d"),
        }
        administration.save_lab(admin, details)
        customer = {"name": "Demo customer", "address": "Generated example address"}
        self._customer = administration.save_customer(admin, None, customer)

        def add_user(role: Role, **rights: object) -> User:
            return administration.save_user(admin, None, self._account_values(role) | rights)

        self._technician = add_user(Role.TECHNICIAN, is_technician=True)
        self._qa_manager = add_user(Role.QA_MANAGER, is_qa_manager=True)
        add_user(Role.CUSTOMER, customer=self._customer)
        self._setups = equip(self._technician)

    def issue_report(self) -> Report:
        report = self._approve(self._measure_session("R48-25", RECTIFIER))
        self._wait_until_issued(report)
        return report

    def add_sessions_in_every_state(self) -> None:
        first_report = self._approve(self._measure_session("R48-25", RECTIFIER))

        held_session = self._measure_session("U1500", UPS)
        with transaction.atomic():
            held_report = self._approve(held_session)
            hold_back(Task.REPORT, held_report.pk, HELD_BACK)

        failing_session = self._measure_session("R48-25 prototype", RECTIFIER, EMISSIONS, excess_db=12)
        review.submit(self._technician, failing_session)

        retested_session = self._measure_session("R48-25A", RECTIFIER, EMISSIONS, excess_db=12)
        bench = Bench(self._technician, retested_session, self._setups)
        bench.fix_and_retest("Generated example: a larger common-mode choke.")

        partial_session = self._measure_session("R48-25B", RECTIFIER, only_port="AC input")
        partial_session = review.submit(self._technician, partial_session)
        review.send_back(self._qa_manager, partial_session, "The other ports are not measured yet.")

        self._open_session("U1500B", UPS)
        self._approve(self._measure_session("L48 line unit", LINE_UNIT, ["surge", "surge_study"]))
        self._approve(self._measure_session("SH-1", SHIELD, ["shielding"]))
        self._wait_until_issued(first_report)

    def _wait_until_issued(self, report: Report) -> None:
        self._wait_for(Report.objects.filter(pk=report.pk, pdf__isnull=False).exists)

    def _account_values(self, role: Role) -> Json:
        return {
            "username": role.value,
            "full_name": f"Demo {role.value.replace('qa_', 'QA ')}",
            "password": self.passwords[role],
        }

    def _open_session(self, model: str, product: Json, scope: Sequence[str] = ()) -> Session:
        """Register an EUT and a sample, and open a session. No scope means the whole standard."""
        eut_values: Json = {
            "customer": self._customer,
            "maker": "Demo maker",
            "model": model,
            "emission_class": "B",
            **RATINGS,
            **product,
        }
        ports = eut_values.pop("ports")
        eut = eut_changes.save_eut(self._technician, None, eut_values)
        for port in ports:
            eut_changes.save_port(self._technician, None, port | {"eut": eut})
        sample_values = {
            "serial_number": f"DEMO-{eut.pk:04d}",
            "condition": "Good",
            "received_on": timezone.localdate(),
            "eut": eut,
        }
        sample = eut_changes.save_sample(self._technician, None, sample_values)
        is_within_standard = set(scope).issubset(whole_standard())
        session_values = {
            "eut": eut,
            "samples": [sample],
            "language": self._language if is_within_standard else "both",
            "scope": list(scope or whole_standard()),
        }
        return sessions.save_session(self._technician, None, session_values)

    def _measure_session(
        self, model: str, product: Json, scope: Sequence[str] = (), excess_db: int = 0, only_port: str = ""
    ) -> Session:
        """Open a session, fill its plan, and return it once the workers have evaluated it."""
        session = self._open_session(model, product, scope)
        bench = Bench(self._technician, session, self._setups, excess_db)
        if only_port:
            bench.measure(lambda cell: cell.port_name == only_port)
        else:
            bench.measure()
        first_test = session.tests.earliest("pk")
        photos.add_photo(self._technician, first_test, pictures.bench(), "Generated example")
        self._wait_for(lambda: standing_of(session).is_evaluated)
        return session

    def _approve(self, session: Session) -> Report:
        session = review.submit(self._technician, session)
        password = self.passwords[Role.QA_MANAGER]
        return approval.approve(
            HttpRequest(), self._qa_manager, session, password=password, data_version=session.data_version
        )
