"""Words for the coded values of emission tests."""

from collections.abc import Iterator, Mapping
from typing import Any

from django.utils.translation import gettext_lazy as _

from emclab.kinds.schema import Json, Text
from emclab.standards.ydt983.emissions.assessment import Achieved

DETECTORS: Mapping[str, Text] = {"PK": _("Peak (PK)"), "QP": _("Quasi-peak (QP)"), "AV": _("Average (AV)")}
POLARISATIONS: Mapping[str, Text] = {"H": _("Horizontal"), "V": _("Vertical")}
UNITS: Mapping[str, Text] = {"dBuV": "dBµV", "dBuV/m": "dBµV/m", "dBm": "dBm"}
FACTOR_USES: Mapping[str, Text] = {"add": _("Add them"), "included": _("Already in the levels")}

ACHIEVED: Mapping[str, Text] = {
    Achieved.B: _("In this test the equipment achieves class B."),
    Achieved.A: _("In this test the equipment achieves class A, and not class B."),
    Achieved.AT_LEAST_A: _("In this test the equipment achieves class A. Class B is not decided."),
    Achieved.NEITHER: _("In this test the equipment achieves neither class A nor class B."),
    Achieved.UNDECIDED: _("The measurements so far do not show which class the equipment achieves."),
}


class _Phrases(Mapping[str, Text]):
    """A phrase around any name that people chose. No name gives no phrase."""

    def __init__(self, template: Text) -> None:
        self._template = template

    def __getitem__(self, name: str) -> Text:
        return str(self._template).format(name=name) if name else ""

    def __iter__(self) -> Iterator[str]:
        return iter(())

    def __len__(self) -> int:
        return 0


_SHARED: Mapping[str, Mapping[Any, Text]] = {
    "unit": UNITS,
    "interpolated": {True: _(" (interpolated)"), False: ""},
    "of_sample": _Phrases(_(", sample {name}")),
    "search": _Phrases(_(" Tune to the highest level in each of these ranges: {name} MHz.")),
}
CONDUCTED_TERMS = {**_SHARED, "on_line": _Phrases(_("Line {name}"))}
RADIATED_TERMS = {**_SHARED, "on_line": {"H": _("Horizontal polarisation"), "V": _("Vertical polarisation")}}


def for_wording(values: Mapping[str, Any]) -> Json:
    """Adds the values that sentences need: the place, as phrases that may be empty, and bands as text."""
    added = {}
    if values.get("line"):
        added = {"on_line": values["line"], "of_sample": values.get("sample") or ""}
    if "bands_mhz" in values:
        added["bands"] = [
            f"{start:.7g}" if start == stop else f"{start:.7g}–{stop:.7g}"
            for start, stop in values["bands_mhz"]
        ]
    if "search_mhz" in values:
        added["search"] = ", ".join(f"{start:.7g}–{stop:.7g}" for start, stop in values["search_mhz"])
    return {**values, **added}
