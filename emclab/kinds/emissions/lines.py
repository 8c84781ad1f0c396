"""Whether the line or polarisation that a file names is the one that its row states."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from emclab.formats.line_names import line_in_cell
from emclab.kinds.schema import InvalidDocument

_POLARISATIONS = {"H", "V"}
_FAMILIES = ({"L", "N", "L1", "L2", "L3"}, {"+", "-"})
_SIGNS = str.maketrans("−–－＋", "---+")


def is_renamed(in_file: str | None, stated: str, lines: Sequence[str]) -> bool:
    """Whether the lab calls the line by a name that cannot be compared with the file's.

    A DC line is often measured on the L or N of a mains network. Raises InvalidDocument where the two differ.
    """
    if in_file is None:
        return False
    named = {_usual_name(line) for line in lines}
    own, wanted = in_file, _usual_name(stated)
    if not named & {"L2", "L3"} and not named >= {"L", "L1"} and {own, wanted} == {"L", "L1"}:
        return False
    if own == wanted:
        return False
    is_another_line = own in named or (own in ("L", "L1") and bool(named & {"L", "L1"}))
    comparable = any({own, wanted} <= family for family in _FAMILIES) or bool({own, wanted} & _POLARISATIONS)
    if is_another_line or comparable:
        cause = _("The file says {in_file}, not {stated}.").format(in_file=in_file, stated=stated)
        raise InvalidDocument({"line": cause})
    return True


def _usual_name(line: str) -> str:
    """As a file would name it: "Neutral" is N, and "-48 V" is -."""
    line = line.strip().translate(_SIGNS)
    if usual := line_in_cell(line):
        return usual
    for sign in "+-":
        if line.startswith(sign) or line.endswith(sign):
            return sign
    return line
