"""Fills a session's plan with generated data, through the operations that a technician uses."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from django.core.files.uploadedfile import UploadedFile
from django.utils import timezone

from emclab.accounts.models import User
from emclab.equipment.models import Setup
from emclab.kinds.immunity import plan
from emclab.kinds.lightning.example import EXAMPLE
from emclab.kinds.schema import Json, parse
from emclab.standards.findings import Verdict
from emclab.standards.ydt983.immunity.assessment import required_rows
from emclab.standards.ydt983.immunity.table9 import Criterion
from labsite.demo import scans
from labsite.demo.shielding import assessment
from measurements import data_entry, uploads
from measurements.models import Session
from verdicts.standing import Cell, standing_of

GENERATED_RUN = {
    "point": "Generated example",
    "polarity": "both",
    "dwell_s": 3,
    "function_lost_s": 0,
    "noise_mv": 3.2,
    "fluctuation_percent": 1.1,
}
# What is observed of the EUT in an immunity run.
UNMOVED = {
    "output_ok_during": True,
    "upset_during": False,
    "output_ok_at_once": True,
    "upset_after": False,
    "recovered": True,
}
UPSET = UNMOVED | {"output_ok_during": False}
# The frequency in MHz, the detector, and by how many dB the reading is under the scan's peak.
CONDUCTED_FINALS = [("0.19", "QP", "1.6"), ("0.19", "AV", "6.3"), ("0.57", "QP", "6.1")]
# By polarisation: the height of each hump in dB, by its frequency in MHz.
RADIATED_HUMPS_DB: dict[str, dict[float, float]] = {"H": {62: 12, 148: 11, 310: 9}, "V": {44: 15, 96: 12}}


@dataclass(frozen=True)
class Bench:
    technician: User
    session: Session
    setups: Mapping[str, Setup] = field(default_factory=dict)
    # Added to the emissions at the power input, to make a unit that fails.
    excess_db: int = 0

    def measure(self, wanted: Callable[[Cell], bool] = lambda cell: True) -> None:
        """Add a test for each wanted cell of the plan that has none."""
        for cell in standing_of(self.session).cells:
            if cell.is_missing and wanted(cell):
                data_entry.save_test(self.technician, None, self._test_values(cell))

    def fix_and_retest(self, modification: str) -> None:
        """Add a retest for each test that fails."""
        for cell in standing_of(self.session).cells:
            for judged_test in cell.current:
                if judged_test.verdict is Verdict.FAIL:
                    retest = {"retest_of": judged_test.test, "modification": modification}
                    data_entry.save_test(self.technician, None, self._test_values(cell) | retest)

    def _test_values(self, cell: Cell) -> Json:
        port = cell.slot.port
        values: Json = {
            "session": self.session,
            "kind": cell.kind.name,
            "port": self.session.eut.ports.get(pk=port.id) if port else None,
            "mode": cell.slot.mode.value,
            "equipment_setup": self.setups.get(cell.kind.name),
            "tested_on": timezone.localdate(),
        }
        if cell.kind.powered:
            values["input_voltage_v"] = self.session.eut.input_voltage_v
            values["load"] = "Resistive, rated output"
            values["setup"] = "Generated example. Table-top unit, 80 cm high; spare cable folded to 35 cm."
        else:
            values["setup"] = "Generated example."
        values["document"] = self._document(cell)
        return values

    def _document(self, cell: Cell) -> Json:
        generators = {
            "conducted": self._conducted,
            "radiated": self._radiated,
            "surge_study": self._surge_study,
            "shielding": self._shielding,
            "harmonics": self._harmonics,
            "flicker": self._flicker,
            "immunity": self._immunity,
        }
        generate = generators[cell.kind.identity["kind"]]
        return generate(cell)

    def _upload(self, file: UploadedFile) -> int:
        return uploads.add_upload(self.technician, self.session, file).pk

    def _conducted(self, cell: Cell) -> Json:
        port = cell.slot.port
        assert port
        document: Json = {"quiet_site": True, "scans": [], "readings": []}
        if self.setups:
            # About what the set-up's factors add.
            loss_db = 10
            level_field = "reading_db"
        else:
            loss_db = 0
            level_field = "level_db"
        first_peak_db = 44 if port.is_output else 49 + self.excess_db
        for index, line in enumerate(port.lines):
            # Each further line is 1 dB quieter.
            peak_db = first_peak_db - index - loss_db
            file = scans.conducted(f"conducted-{port.id}-{index + 1}-{cell.slot.mode}", peak_db)
            document["scans"].append({"line": line, "file": self._upload(file)})
            for mhz, detector, below_db in CONDUCTED_FINALS:
                level_db = peak_db - Decimal(below_db)
                document["readings"].append(
                    {"line": line, "frequency_mhz": mhz, "detector": detector, level_field: level_db}
                )
        return document

    def _radiated(self, cell: Cell) -> Json:
        ambient_id = self._upload(scans.radiated(f"ambient-{cell.slot.mode}", {}))
        scan_rows = []
        for polarisation, humps_db in RADIATED_HUMPS_DB.items():
            file_id = self._upload(scans.radiated(f"radiated-{polarisation}-{cell.slot.mode}", humps_db))
            scan_rows.append(
                {"line": polarisation, "file": file_id, "ambient_file": ambient_id, "factors": "included"}
            )
        return {"distance_m": 10, "site_validated_at_m": 10, "scans": scan_rows}

    def _surge_study(self, cell: Cell) -> Json:
        return EXAMPLE

    def _shielding(self, cell: Cell) -> Json:
        return assessment(self._upload)

    def _harmonics(self, cell: Cell) -> Json:
        currents_a = {}
        for order in range(2, 41):
            is_odd = order % 2 == 1
            scale_a = 2.2 if is_odd else 0.2
            currents_a[order] = round(scale_a / order**1.15, 4)
        currents_a[1] = 6.1
        return {"active_power_w": 1340, "phases": [{"name": "L", "currents_a": currents_a}]}

    def _flicker(self, cell: Cell) -> Json:
        pst = [0.31, 0.28, 0.35, 0.42, 0.30, 0.29, 0.33, 0.38, 0.31, 0.27, 0.30, 0.32]
        return {"pst": pst, "dc_percent": 0.9, "dmax_percent": 1.8, "dt_ms": 0}

    def _immunity(self, cell: Cell) -> Json:
        kind = cell.kind
        facts = {**kind.identity, **kind.facts(cell.eut_facts, cell.slot.port)}
        document: Json = {
            "climate": {"temperature_c": 23, "humidity_percent": 46, "pressure_kpa": 101.2},
            "output_power_w": 600,
            "works_before": True,
            "works_after": True,
            "runs": [],
        }
        parsed_document = parse(kind.document, facts | document)
        run_fields = kind.tables[0].row.model_fields.keys() - kind.choices(facts).keys()
        for row in required_rows(parsed_document.test):
            run = plan.run_for(parsed_document, row) | GENERATED_RUN
            run["observed"] = UPSET if row.criterion is Criterion.C else UNMOVED
            document["runs"].append({name: value for name, value in run.items() if name in run_fields})
        return document
