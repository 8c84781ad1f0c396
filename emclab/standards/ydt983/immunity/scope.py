"""Where the standard asks for no immunity test (7.1.2, 7.3, 7.4.6)."""

from enum import StrEnum

from emclab.standards.comparisons import at_most
from emclab.standards.ydt983.eut import MOST_PHASE_CURRENT_A, PortType
from emclab.standards.ydt983.immunity.runs import ImmunityTest
from emclab.standards.ydt983.immunity.table9 import Phenomenon, rows_of

SHORT_CABLE_M = 3


class Exemption(StrEnum):
    NO_ROW = "exempt_no_row"
    INTERNAL = "exempt_internal"
    SHORT_CABLE = "exempt_short_cable"
    SAME_TYPE = "exempt_same_type"
    DIPS_OUTPUT = "exempt_dips_output"
    DIPS_CURRENT = "exempt_dips_current"
    DIPS_NO_MAINS = "exempt_dips_no_mains"

    @property
    def clause(self) -> str:
        if self is Exemption.NO_ROW:
            return "7.3"
        if self in (Exemption.DIPS_OUTPUT, Exemption.DIPS_CURRENT, Exemption.DIPS_NO_MAINS):
            return Phenomenon.DIPS.clause
        return "7.1.2"


def exemption_of(test: ImmunityTest) -> Exemption | None:
    """Return why a test is not required, or None if it is.

    No declaration exempts a port on which Table 9's levels may have harmed the unit, or were missed.
    """
    if test.missed_before:
        return None
    exemption = declared_exemption(test)
    if exemption is not Exemption.NO_ROW and (test.repeats_a_miss or may_be_harmed_within_table(test)):
        return None
    return exemption


def may_be_harmed_within_table(test: ImmunityTest) -> bool:
    """Whether the unit failed its check after the test, and runs beyond Table 9 alone do not explain that."""
    if test.works_after is not False:
        return False
    fatal_runs = [run for run in test.runs if not run.observed.recovered]
    if not fatal_runs:
        return True
    for row in rows_of(test.port, test.phenomenon):
        if any(run.counts_against(row) for run in fatal_runs):
            return True
    return False


def declared_exemption(test: ImmunityTest) -> Exemption | None:
    """Return the exemption that follows from Table 9 and the port's facts, whatever the runs show."""
    if not rows_of(test.port, test.phenomenon):
        return Exemption.NO_ROW
    if test.port is PortType.ENCLOSURE:
        return None
    if test.internal:
        return Exemption.INTERNAL
    if test.phenomenon is Phenomenon.DIPS:
        if test.is_output:
            return Exemption.DIPS_OUTPUT
        if not at_most(test.input_current_a or 0, MOST_PHASE_CURRENT_A):
            return Exemption.DIPS_CURRENT
        return None
    is_short = test.cable_length_m is not None and at_most(test.cable_length_m, SHORT_CABLE_M)
    if is_short and not test.external_network:
        return Exemption.SHORT_CABLE
    return Exemption.SAME_TYPE if test.represented_by else None
