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
        return Phenomenon.DIPS.clause if self.startswith("exempt_dips") else "7.1.2"


def exemption_of(test: ImmunityTest) -> Exemption | None:
    """No declaration exempts a port on which Table 9's levels may have harmed the unit, or were missed."""
    if test.missed_before:
        return None
    exemption = declared_exemption(test)
    if exemption is not Exemption.NO_ROW and (test.repeats_a_miss or may_be_harmed_within_table(test)):
        return None
    return exemption


def may_be_harmed_within_table(test: ImmunityTest) -> bool:
    """The unit failed its function check after the test, and no run beyond Table 9 alone explains that."""
    if test.works_after is not False:
        return False
    fatal = [run for run in test.runs if not run.observed.recovered]
    rows = rows_of(test.port, test.phenomenon)
    return not fatal or any(run.counts_against(row) for run in fatal for row in rows)


def declared_exemption(test: ImmunityTest) -> Exemption | None:
    """What follows from Table 9 and the facts of the port, whatever the runs show."""
    if not rows_of(test.port, test.phenomenon):
        return Exemption.NO_ROW
    if test.port is PortType.ENCLOSURE:
        return None
    if test.internal:
        return Exemption.INTERNAL
    if test.phenomenon is Phenomenon.DIPS:
        if test.is_output:
            return Exemption.DIPS_OUTPUT
        return None if at_most(test.input_current_a or 0, MOST_PHASE_CURRENT_A) else Exemption.DIPS_CURRENT
    is_short = test.cable_length_m is not None and at_most(test.cable_length_m, SHORT_CABLE_M)
    if is_short and not test.external_network:
        return Exemption.SHORT_CABLE
    return Exemption.SAME_TYPE if test.represented_by else None
