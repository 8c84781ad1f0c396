"""Writes the data folder in `0.1.0.tar.xz`. It runs under version 0.1.0, from that version's checkout:

EMCLAB_DATA_DIR=data python manage.py migrate
EMCLAB_DATA_DIR=data python manage.py shell < seed.py
"""

from datetime import date

from django.contrib.auth.hashers import PBKDF2PasswordHasher

from emclab import blobs
from emclab.accounts import administration
from emclab.accounts.models import User
from emclab.jobs.models import Job
from emclab.measurements import entering, omitting, registering
from emclab.reports import amending
from emclab.reports.models import SignedPdf
from tests.kinds.immunity import CLIMATE, DEAD, A
from tests.lab import Lab, reading

PBKDF2PasswordHasher.iterations = 1
lab = Lab()
administration.save_lab(lab.administrator, {"address": "1 Lab Road"})
administration.save_customer(lab.technician, lab.customer, {"address": "2 Works Road"})
BENCH = {"equipment_setup": lab.setup(*map(lab.instrument, ["receiver", "mains_network", "generator"]))}
OUTPUT = {"name": "Output", "type": "dc_power", "is_output": True}
CHECKED = {"climate": CLIMATE, "output_power_w": 500, "works_before": True, "works_after": True}
SEARCHED = {"quiet_site": True, "band_searched": True}
DIED = {"phase_angles": [0, 90, 180, 270], "observed": DEAD}


def job(model, scope=("conducted",), **facts):
    session = lab.session(scope=scope, model=model, **facts)
    received = {"received_on": date(2024, 5, 1), "condition": "Good"}
    registering.save_sample(lab.technician, session.samples.get(), received)
    return session


def conducted(session, lines="LN", **record):
    return lab.test(session, record=BENCH | record, readings=[reading(line) for line in lines], **SEARCHED)


def scanned(session, titles):
    scans = []
    for floor_db, (line, title) in enumerate(titles.items(), 20):
        rows = [f"{khz / 1000},{floor_db + khz % 7 / 10}" for khz in range(150, 30001, 8)]
        table = "\n".join([title, "Frequency (MHz),Peak (dBuV)", *rows]).encode()
        scans.append({"line": line, "file": lab.upload(session, table).pk, "factors": "included"})
    lab.test(session, record=BENCH, scans=scans, quiet_site=True)


def eft(session, port, observed, level=1, lost_s=0):
    run = {"level": level, "duration_s": 60, "function_lost_s": lost_s, "observed": observed}
    return lab.test(session, "eft", port, record=BENCH, runs=[run], **CHECKED)


def issue(session):
    """With a stand-in for the PDF, which would make the archive a hundred times as large."""
    report = lab.approve(lab.submit(session), deviation="")
    assert report.verdict == "pass", session.eut
    SignedPdf.objects.create(report=report, sha256=blobs.put(b"%PDF"), signer="", self_signed=True)
    return report


honest = job("Honest")
scanned(honest, {"L": "RBW,9 kHz", "N": "RBW,9 kHz"})
issue(honest)

exempted = job("Exempted", ["eft"], ports=[OUTPUT])
eft(exempted, "Mains", A)
port = eft(exempted, "Output", DEAD, 0.25).port
lab.work()
registering.save_port(lab.technician, port, {"cable_length_m": 2, "external_network": False})
issue(exempted)

waived = job("Waived", ["conducted", "surge"])
conducted(waived)
run = {"level": 1, "coupling": "line_to_earth", "waveform": "1.2/50", "count": 5, "interval_s": 60}
surge = lab.test(waived, "surge", record=BENCH, runs=[run | DIED], **CHECKED)
lab.work()
entering.remove_test(lab.technician, surge, "It looked odd")
place = {"session": waived, "kind": "surge", "port": surge.port, "mode": "normal"}
omitting.leave_out(lab.technician, place | {"waiver": True, "reason": "No network fits"})
issue(waived)

for model in ("Narrow", "Withdrawn", "Reopened"):
    narrow = job(model)
    scanned(narrow, {"L": "RBW,200 Hz", "N": "RBW,200 Hz"})
    report = issue(narrow)
    if model == "Withdrawn":
        amending.withdraw(lab.qa_manager, report, "Wrong bandwidth")
    if model == "Reopened":
        amending.amend(lab.qa_manager, report, "A typo")

overloaded = job("Overloaded")
scanned(overloaded, {"L": "Status,Overload", "N": "RBW,9 kHz"})
issue(overloaded)

lost = job("Lost", ["eft"])
eft(lost, "Mains", A, lost_s=600)
issue(lost)

early = job("Early")
conducted(early)
registering.save_sample(lab.technician, early.samples.get(), {"received_on": date(2024, 6, 1)})
issue(early)

undescribed = job("Undescribed")
conducted(undescribed)
registering.save_sample(lab.technician, undescribed.samples.get(), {"condition": ""})
issue(undescribed)

joined = job("Joined")
registering.save_port(lab.technician, joined.eut.ports.get(), {"lines": "L/N"})
conducted(joined, ["L/N"])
assert lab.standing(joined).verdict == "pass"

in_review = job("In review")
scanned(in_review, {"L": "RBW,200 Hz", "N": "RBW,200 Hz"})
lab.submit(in_review)

lab.work()
Job.objects.all().delete()
for user in User.objects.all():
    user.set_unusable_password()
    user.save()
