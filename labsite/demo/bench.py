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
UNMOVED = {
    "output_ok_during": True,
    "upset_during": False,
    "output_ok_at_once": True,
    "upset_after": False,
    "recovered": True,
}
UPSET = {"output_ok_during": False}


@dataclass(frozen=True)
class Bench:
    technician: User
    session: Session
    setups: Mapping[str, Setup] = field(default_factory=dict)
    # Added to the emissions at the power input, to make a unit that fails.
    excess_db: int = 0

    def measure(self, wanted: Callable[[Cell], bool] = lambda cell: True) -> None:
        for cell in standing_of(self.session).cells:
            if cell.is_missing and wanted(cell):
                data_entry.save_test(self.technician, None, self._test(cell))

    def fix_and_retest(self, modification: str) -> None:
        for cell in standing_of(self.session).cells:
            for one in cell.current:
                if one.verdict is Verdict.FAIL:
                    retest = {"retest_of": one.test, "modification": modification}
                    data_entry.save_test(self.technician, None, self._test(cell) | retest)

    def _test(self, cell: Cell) -> Json:
        port = cell.slot.port
        running = {
            "input_voltage_v": self.session.eut.input_voltage_v,
            "load": "Resistive, rated output",
            "setup": "Generated example. Table-top unit, 80 cm high; spare cable folded to 35 cm.",
        }
        return {
            "session": self.session,
            "kind": cell.kind.name,
            "port": port and self.session.eut.ports.get(pk=port.id),
            "mode": cell.slot.mode.value,
            "equipment_setup": self.setups.get(cell.kind.name),
            "tested_on": timezone.localdate(),
            **(running if cell.kind.powered else {"setup": "Generated example."}),
            "document": getattr(self, f"_{cell.kind.identity['kind']}")(cell),
        }

    def _upload(self, file: UploadedFile) -> int:
        return uploads.add_upload(self.technician, self.session, file).pk

    def _conducted(self, cell: Cell) -> Json:
        assert cell.slot.port
        document: Json = {"quiet_site": True, "scans": [], "readings": []}
        # About what the set-up's factors add.
        loss_db = 10 if self.setups else 0
        for index, line in enumerate(cell.slot.port.lines):
            peak_db = (44 if cell.slot.port.is_output else 49 + self.excess_db) - index
            file = scans.conducted(
                f"conducted-{cell.slot.port.id}-{index + 1}-{cell.slot.mode}", peak_db - loss_db
            )
            document["scans"].append({"line": line, "file": self._upload(file)})
            document["readings"] += [
                {
                    "line": line,
                    "frequency_mhz": mhz,
                    "detector": detector,
                    "reading_db" if loss_db else "level_db": peak_db - loss_db - Decimal(below_db),
                }
                for mhz, detector, below_db in [
                    ("0.19", "QP", "1.6"),
                    ("0.19", "AV", "6.3"),
                    ("0.57", "QP", "6.1"),
                ]
            ]
        return document

    def _radiated(self, cell: Cell) -> Json:
        ambient = self._upload(scans.radiated(f"ambient-{cell.slot.mode}", {}))
        humps_db: dict[str, dict[float, float]] = {"H": {62: 12, 148: 11, 310: 9}, "V": {44: 15, 96: 12}}
        files = {
            line: self._upload(scans.radiated(f"radiated-{line}-{cell.slot.mode}", humps))
            for line, humps in humps_db.items()
        }
        return {
            "distance_m": 10,
            "site_validated_at_m": 10,
            "scans": [
                {"line": line, "file": file, "ambient_file": ambient, "factors": "included"}
                for line, file in files.items()
            ],
        }

    def _surge_study(self, cell: Cell) -> Json:
        return EXAMPLE

    def _shielding(self, cell: Cell) -> Json:
        return assessment(self._upload)

    def _harmonics(self, cell: Cell) -> Json:
        currents_a = {order: round((2.2 if order % 2 else 0.2) / order**1.15, 4) for order in range(2, 41)}
        currents_a[1] = 6.1
        return {"active_power_w": 1340, "phases": [{"name": "L", "currents_a": currents_a}]}

    def _flicker(self, cell: Cell) -> Json:
        pst = [0.31, 0.28, 0.35, 0.42, 0.30, 0.29, 0.33, 0.38, 0.31, 0.27, 0.30, 0.32]
        return {"pst": pst, "dc_percent": 0.9, "dmax_percent": 1.8, "dt_ms": 0}

    def _immunity(self, cell: Cell) -> Json:
        kind = cell.kind
        facts = {**kind.identity, **kind.facts(cell.equipment, cell.slot.port)}
        document: Json = {
            "climate": {"temperature_c": 23, "humidity_percent": 46, "pressure_kpa": 101.2},
            "output_power_w": 600,
            "works_before": True,
            "works_after": True,
            "runs": [],
        }
        parsed = parse(kind.document, facts | document)
        fields = kind.tables[0].row.model_fields.keys() - kind.choices(facts).keys()
        for row in required_rows(parsed.test):
            run = plan.run_for(parsed, row) | GENERATED_RUN
            run["observed"] = UNMOVED if row.criterion is not Criterion.C else UNMOVED | UPSET
            document["runs"].append({name: value for name, value in run.items() if name in fields})
        return document
