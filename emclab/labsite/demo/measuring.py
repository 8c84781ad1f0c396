"""Fills a session's plan with generated data, through the operations that a technician uses."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal

from django.core.files.uploadedfile import UploadedFile
from django.utils import timezone

from emclab.accounts.models import User
from emclab.kinds.schema import Json
from emclab.labsite.demo import scans
from emclab.measurements import entering, uploads
from emclab.measurements.models import Session
from emclab.verdicts.standing import Cell, standing_of


@dataclass(frozen=True)
class Bench:
    technician: User
    session: Session
    # Added to every emission, to make a unit that fails.
    excess_db: int = 0

    def measure(self, wanted: Callable[[Cell], bool] = lambda cell: True) -> None:
        for cell in standing_of(self.session).cells:
            if cell.is_missing and wanted(cell):
                entering.save_test(self.technician, None, self._test(cell))

    def _test(self, cell: Cell) -> Json:
        port = cell.slot.port
        return {
            "session": self.session,
            "kind": cell.kind.name,
            "port": port and self.session.eut.ports.get(pk=port.id),
            "mode": cell.slot.mode.value,
            "tested_on": timezone.localdate(),
            "input_voltage_v": self.session.eut.input_voltage_v,
            "load": "Resistive, rated output",
            "setup": "Generated example. Table-top unit, 80 cm high; spare cable folded to 35 cm.",
            "document": getattr(self, f"_{cell.kind.name}")(cell),
        }

    def _upload(self, file: UploadedFile) -> int:
        return uploads.add_upload(self.technician, self.session, file).pk

    def _conducted(self, cell: Cell) -> Json:
        assert cell.slot.port
        document: Json = {"quiet_site": True, "scans": [], "readings": []}
        for index, line in enumerate(cell.slot.port.lines):
            peak_db = (44 if cell.slot.port.is_output else 49) - index + self.excess_db
            file = scans.conducted(f"conducted-{cell.slot.port.id}-{index + 1}-{cell.slot.mode}", peak_db)
            document["scans"].append({"line": line, "file": self._upload(file)})
            document["readings"] += [
                {
                    "line": line,
                    "frequency_mhz": mhz,
                    "detector": detector,
                    "level_db": peak_db - Decimal(below_db),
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
            "scans": [{"line": line, "file": file, "ambient_file": ambient} for line, file in files.items()],
        }
