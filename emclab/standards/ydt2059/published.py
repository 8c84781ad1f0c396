"""Tables 2 to 5 as printed. Each value is given for levels I, II and III."""

from dataclasses import dataclass

from emclab.standards.ydt2059.strokes import LEVELS

ByLevel = tuple[float, float, float]


@dataclass(frozen=True)
class Printed:
    """What a table prints for one source of damage at a group of transition points."""

    table: str
    cause: str
    points: str
    # For S4, the line that it is for: "unshielded" or "mixed".
    line: str
    # "computed" if a formula gives it, "measured" for field data, or what else is known of it.
    standing: str
    kv: ByLevel | None
    amperes: ByLevel | None

    def at(self, level: str) -> tuple[float | None, float | None]:
        """Return the voltage in kV and the current in kA at a protection level, each None if not printed."""
        column = list(LEVELS).index(level)
        kv = self.kv[column] if self.kv else None
        ka = self.amperes[column] / 1000 if self.amperes else None
        return kv, ka


TABLE_2_S1_INDUCED = Printed(
    "2", "s1_induced", "MLAI", "", "low_inductance", (250, 190, 125), (6000, 4500, 3000)
)
PRINTED = (
    TABLE_2_S1_INDUCED,
    Printed("2", "s2", "MLAI", "", "no_building", (5, 3.5, 2.2), (100, 70, 50)),
    Printed("2", "s3", "LEP", "", "far_strike", None, (500, 500, 500)),
    Printed("5", "s4", "LEPC", "unshielded", "computed", (44, 23, 10), (110, 60, 25)),
    Printed("5", "s4", "DSA", "unshielded", "computed", (64, 34, 14), (160, 85, 35)),
    Printed("5", "s4", "LEPC", "mixed", "no_formula", (1, 0.75, 0.5), None),
    Printed("5", "s4", "LEPC", "mixed", "contradicted", (1, 0.8, 0.6), (20, 15, 10)),
    Printed("4", "s4", "LEPC", "mixed", "measured", (1, 0.75, 0.5), (20, 15, 10)),
    Printed("3", "s4", "LEPC", "mixed", "all_measured", (0.86, 0.68, 0.48), (17, 13, 8)),
    Printed("5", "s4", "DSA", "mixed", "computed_shielded", (6.4, 3.4, 1.4), None),
    Printed("4, 5", "s4", "DSA", "mixed", "measured", (3.5, 2.5, 1.5), (35, 25, 15)),
    Printed("3", "s4", "DSA", "mixed", "all_measured", (2.3, 1.64, 1.02), (23, 16, 10)),
)


def measured_on_mixed_lines(point: str, level: str) -> tuple[float, float]:
    """Return the highest field data for S4 at a point of the line, in kV and kA (Tables 4 and 5)."""
    voltages_kv = []
    currents_ka = []
    for printed in PRINTED:
        if point in printed.points and printed.standing in ("measured", "contradicted"):
            kv, ka = printed.at(level)
            voltages_kv.append(kv or 0)
            currents_ka.append(ka or 0)
    return max(voltages_kv), max(currents_ka)
