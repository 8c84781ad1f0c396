"""A small lab with a fixed cast, built through the product's own operations."""

from datetime import date

from django.core.files.uploadedfile import SimpleUploadedFile
from django.http import HttpRequest
from django.test import Client

from emclab.accounts import administration
from emclab.accounts.models import User
from emclab.equipment import register_changes as equipment
from emclab.equipment.models import Instrument, Setup
from emclab.jobs import queue
from emclab.jobs.models import Job, JobState, Task
from measurements import data_entry, eut_changes, sessions, uploads
from reports import approval
from verdicts import review
from verdicts.standing import standing_of

PASSWORD = "a-long-test-password"
EUT = {
    "maker": "Test maker",
    "model": "R48",
    "input_voltage_v": 220,
    "input_current_a": 5,
    "input_power_w": 1000,
    "emission_class": "B",
}
CERTIFICATE = {"certificate": "C-1", "calibrated_on": date(2024, 1, 1), "valid_until": date(2024, 12, 31)}
LIMITS = {
    "name": "Operator",
    "kind": "conducted",
    "source": "Their tender, table 2",
    "segments": [{"detector": "QP", "start_mhz": 0.5, "stop_mhz": 2, "start_db": 50, "stop_db": 40}],
}
EMISSIONS = ("conducted", "radiated")
RECORD = {"tested_on": date(2024, 5, 6), "input_voltage_v": 220, "load": "Resistive", "setup": "On a table"}


def reading(line="L", frequency_mhz=1, detector="QP", level_db=30, **more):
    return {"line": line, "frequency_mhz": frequency_mhz, "detector": detector, "level_db": level_db, **more}


def scan_bytes(heading="Frequency (MHz),Peak (dBuV)", peak_db=40):
    """0.15 to 30 MHz in 10 kHz steps at 20 dB, with one peak at 2 MHz."""
    rows = [f"{step / 100},{peak_db if step == 200 else 20}" for step in range(15, 3001)]
    return "\n".join([heading, *rows]).encode()


def table_bytes(table):
    return "".join(["Frequency (MHz),Value (dB)\n", *(f"{mhz},{db}\n" for mhz, db in table.items())]).encode()


class Lab:
    def __init__(self):
        self.administrator = administration.set_up_lab(
            "Test lab", {"username": "admin", "password": PASSWORD}
        )
        administration.save_lab(self.administrator, {"web_address": "https://lab.example"})
        self.customer = administration.save_customer(self.administrator, None, {"name": "通信电源厂"})
        other = administration.save_customer(self.administrator, None, {"name": "Another customer"})
        self.technician = self.user("technician", is_technician=True)
        self.qa_manager = self.user("qa", is_qa_manager=True)
        self.both = self.user("both", is_technician=True, is_qa_manager=True)
        self.owner = self.user("owner", customer=self.customer)
        self.outsider = self.user("outsider", customer=other)

    def user(self, name, **roles):
        return User.objects.create_user(name, PASSWORD, **roles)

    def client(self, user):
        client = Client()
        if user:
            client.force_login(user, backend="emclab.accounts.second_factor.Backend")
        return client

    def session(self, serial_numbers=("SN1",), ports=(), batch=False, scope=EMISSIONS, **facts):
        facts = {"secondary_output": "ac" * facts.get("is_ups", False)} | facts
        eut = eut_changes.save_eut(self.technician, None, EUT | {"customer": self.customer} | facts)
        for port in [{"name": "Mains", "type": "ac_power"}, *ports]:
            eut_changes.save_port(self.technician, None, port | {"eut": eut})
        samples = [
            eut_changes.save_sample(self.technician, None, {"eut": eut, "serial_number": number})
            for number in serial_numbers
        ]
        return sessions.save_session(
            self.technician,
            None,
            {"eut": eut, "samples": samples, "series_production": batch, "scope": list(scope)},
        )

    def test(self, session, kind="conducted", port="Mains", mode="normal", record=None, **document):
        place = {
            "session": session,
            "kind": kind,
            "mode": mode,
            "port": port and session.eut.ports.get(name=port),
        }
        return data_entry.save_test(
            self.technician, None, RECORD | place | (record or {}) | {"document": document}
        )

    def instrument(self, type_, table=None, **calibration):
        values = {"type": type_, "name": f"{type_} {Instrument.objects.count() + 1}"}
        instrument = equipment.save_instrument(self.technician, None, values)
        self.calibrate(instrument, table, **calibration)
        return instrument

    def calibrate(self, instrument, table=None, **values):
        """`table` maps MHz to dB. It holds throughout 2024 unless told otherwise."""
        if table:
            values = {"sense": "loss", "table": SimpleUploadedFile("table.csv", table_bytes(table))} | values
        return equipment.add_calibration(self.technician, instrument=instrument, **CERTIFICATE | values)

    def setup(self, *instruments, **values):
        values |= {"name": f"Bench {Setup.objects.count() + 1}", "instruments": instruments}
        return equipment.save_setup(self.technician, None, values)

    def upload(self, session, data=None, name="scan.csv"):
        return uploads.add_upload(self.technician, session, SimpleUploadedFile(name, data or scan_bytes()))

    def measured(self, level_db=30, **facts):
        """A session with its whole plan done. Class B allows 56 dBuV QP and 46 dBuV AV at 1 MHz."""
        session = self.session(**facts)
        searched = {"quiet_site": True, "band_searched": True}
        readings = [reading("L", level_db=level_db), reading("L", detector="AV"), reading("N")]
        self.test(session, readings=readings, **searched)
        self.test(
            session, "radiated", None, readings=[reading(line, 100, level_db=20) for line in "HV"], **searched
        )
        self.work()
        return session

    def work(self, task=Task.EVALUATE):
        """Does what a worker would, inside the test's transaction."""
        for job in Job.objects.filter(state=JobState.QUEUED, task=task):
            queue.run(job.pk)
            job.refresh_from_db()
            assert job.state == JobState.DONE, job.error

    def standing(self, session):
        self.work()
        session.refresh_from_db()
        return standing_of(session)

    def submit(self, session):
        self.work()
        return review.submit(self.technician, session)

    def approve(self, session, user=None, **options):
        session.refresh_from_db()
        options = {
            "password": PASSWORD,
            "data_version": session.data_version,
            "deviation": "No register",
        } | options
        return approval.approve(HttpRequest(), user or self.qa_manager, session, **options)

    def issue(self, session, **options):
        report = self.approve(self.submit(session), **options)
        self.work(Task.REPORT)
        return type(report).objects.get(pk=report.pk)
