"""A job whose record is whole, so that a test sees only the deviation that it provokes."""

from datetime import date
from html import unescape
from unittest.mock import patch

from django.utils.html import strip_tags

from emclab import blobs
from emclab.accounts import administration
from measurements import eut_changes
from reports import pdf_renderer
from reports.models import SignedPdf
from tests.kinds.immunity.documents import CLIMATE
from tests.lab import reading
from verdicts.session_rules import deviations_of

OUTPUT = {"name": "Output", "type": "dc_power", "is_output": True}
CHECKED = {"climate": CLIMATE, "output_power_w": 500, "works_before": True, "works_after": True}
SEARCHED = {"quiet_site": True, "band_searched": True}
TYPES = ("receiver", "mains_network", "antenna", "generator", "power_analyser")


class Job:
    """Class B allows 56 dBuV QP and 46 dBuV AV from 0.5 to 5 MHz."""

    def __init__(self, lab, scope=("conducted",), **facts):
        self.lab = lab
        administration.save_lab(lab.administrator, {"address": "1 Lab Road"})
        administration.save_customer(lab.technician, lab.customer, {"address": "2 Works Road"})
        self.session = lab.session(scope=scope, **facts)
        for sample in self.session.samples.all():
            received = {"received_on": date(2024, 5, 1), "condition": "Good"}
            eut_changes.save_sample(lab.technician, sample, received)
        self.bench = lab.setup(*map(lab.instrument, TYPES[:2]))
        self.generator = lab.setup(*map(lab.instrument, TYPES[3:]))

    def conducted(self, level_db=30, mhz=1, port="Mains", lines="LN", av_db=29, **record):
        readings = [reading(line, mhz, "QP", level_db) for line in lines]
        readings += [reading(line, mhz, "AV", av_db) for line in lines]
        record = {"equipment_setup": self.bench} | record
        return self.lab.test(self.session, port=port, record=record, readings=readings, **SEARCHED)

    def test(self, kind, port="Mains", record=None, **document):
        record = {"equipment_setup": self.generator} | (record or {})
        return self.lab.test(self.session, kind, port, record=record, **document)

    def eft(self, observed, port="Mains", level=1, record=None, **more):
        runs = [{"level": level, "duration_s": 60, "function_lost_s": 0, "observed": observed}]
        return self.test("eft", port, record, runs=runs, **CHECKED | more)

    @property
    def verdict(self):
        return self.lab.standing(self.session).verdict

    @property
    def deviations(self):
        return deviations_of(self.lab.standing(self.session))

    @property
    def codes(self):
        return [raised.deviation.code for raised in self.deviations]

    def issue(self, **options):
        """Without the seconds that a PDF takes."""
        report = self.lab.approve(self.lab.submit(self.session), **options)
        SignedPdf.objects.create(report=report, sha256=blobs.put(b"%PDF"), signer="", self_signed=True)
        return report


def words_of(report):
    """The text that its PDF is drawn from, without the charts."""
    with patch.object(pdf_renderer, "chart_uri", return_value=""):
        html = pdf_renderer.render_html(report.snapshot)
    return " ".join(unescape(strip_tags(html.partition("<body>")[2].replace("<", " <"))).split())
