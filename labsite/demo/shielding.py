"""A generated assessment of a braided cable."""

from collections.abc import Callable

import numpy as np
from django.core.files.uploadedfile import SimpleUploadedFile

from emclab.kinds.schema import Json
from emclab.standards.ydt2191.physics import COPPER_S_PER_M
from emclab.standards.ydt2191.transfer import Braid

DATA_SHEET = {
    "impedance_curve": "Figure 2: 10 kHz to 100 MHz, triaxial method",
    "admittance": "Figure 3: 10 kHz to 100 MHz",
    "mechanical": "Bend radius 60 mm; pull 400 N",
    "general": "Two-core DC feeder with one copper braid",
    "application": "−48 V feeds between shielded rooms",
    "material": "Copper braid, 24 × 9 × 0.16 mm; black LSZH sheath",
    "dc_resistance": "Braid: 5.2 mΩ/m at 20 °C",
    "temperature": "−40 °C to +85 °C",
    "dimensions": "10 mm over the braid, 12.4 mm overall",
    "advice": "Clean the braid, and bond it all round at both ends",
    "manufacture": "Braided at 40°; extruded sheath",
    "mounting": "EMC glands, M20",
    "storage": "Dry, on the drum, with the ends capped",
}


def assessment(upload: Callable[[SimpleUploadedFile], int]) -> Json:
    """Return the test's document. `upload` stores a file, and returns its id."""
    items = [{"item": item, "text": text} for item, text in DATA_SHEET.items()]
    items.append(
        {"item": "attenuation", "state": "waived", "text": "A cable is described by its transfer impedance."}
    )
    return {
        "device": "braided_shield",
        "data_sheet": "Generated example: DS-B10, revision C",
        "braid": {
            "metal": "copper",
            "radius_mm": 5,
            "strand_mm": "0.16",
            "strands": 9,
            "carriers": 24,
            "angle_deg": 40,
        },
        "items": items,
        "curves": [{"quantity": "impedance", "file": upload(_curve()), "label": "Generated example"}],
        "requirements": [
            {"quantity": "impedance", "from_mhz": "0.01", "to_mhz": 1, "level": 10, "unit": "mΩ/m"},
            {"quantity": "impedance", "from_mhz": 1, "to_mhz": 30, "level": 200, "unit": "mΩ/m"},
        ],
    }


def _curve() -> SimpleUploadedFile:
    """Return a file of transfer impedances that are somewhat worse than theory, with a ripple."""
    hz = np.geomspace(1e4, 1e8, 201)
    theory_ohm_per_m = np.abs(Braid(0.005, 0.00016, 9, 24, 40).impedance(hz, COPPER_S_PER_M, 1))
    excess_ratio = 1.06 + 0.3 * hz / (hz + 3e6) + 0.02 * np.sin(9 * np.log(hz))
    milliohm_per_m = 1e3 * theory_ohm_per_m * excess_ratio
    rows = "".join(
        f"{mhz:.6f},{impedance:.3f}\n" for mhz, impedance in zip(hz / 1e6, milliohm_per_m, strict=True)
    )
    return SimpleUploadedFile(
        "generated-transfer-impedance.csv", f"Frequency (MHz),Zt (mΩ/m)\n{rows}".encode()
    )
