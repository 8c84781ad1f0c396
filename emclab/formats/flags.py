"""Words by which a file says that its own readings cannot be trusted, and its closing notes."""

import re
from collections.abc import Iterable, Mapping

from emclab.formats import remarks
from emclab.formats.messages import Message
from emclab.formats.numbers import excerpt
from emclab.formats.sheet import Row

OVERLOAD_WORDS = (
    r"overload(?:ed)?|ovld|ifovl|ovl|over[ _-]?range|uncal|uncalibrated|clipp(?:ed|ing)|过载|溢出"
)
_STAGE = r"(?:(?:if|rf|adc|input|mixer|receiver|meas|输入|中频|接收机)[ _]?)?"
_FLAGS = {
    remarks.OVERLOAD: rf"{_STAGE}(?:{OVERLOAD_WORDS})",
    remarks.ABORTED: r"(?:(?:scan|sweep|measurement|test|扫描|测量|测试)已? ?)?"
    r"(?:aborted|interrupted|incomplete|中止|中断|未完成)",
}
# A power supply is tested under overload, and has overload protection. Only these forms are the instrument's.
_STATUS = r"(?:\w+ )?(?:status|warnings?|errors?|messages?|flags?|notes?|remarks?|comments?)|状态|警告|备注"
_HOW = r"(?: (?:detected|occurred|flag|status|during|at|in|by)\b[^\t:=]*)?"
IS_OFF = re.compile(r"[- ]*|off|none|no|n|false|ok|0|n/?a|not detected|否|无")
_CLOSING = re.compile(
    r"\W*(?:end|eof)(?: of)?(?: the)?(?: (?:data|file|trace|table|report|list|results?))?\W*"
    r"|\W*(?:(?:数据)?结束|以下空白)\W*"
    r"|(?:operator|engineer|date|(?:tested|checked|reviewed|approved) by) ?:.*"
    r"|(?:日期|(?:测试|审核|操作)(?:人员?|员)?) ?:.*"
)


def flags_in(rows: Iterable[Row]) -> list[Message]:
    """A message for the first title or setting that reports an overload, and for the first of an abort."""
    found: dict[str, Message] = {}
    for row in rows:
        text = "\t".join(row.cells).lower()[:500].strip("#!*[] ")
        for template, flag in _FLAGS.items():
            if template not in found and _raises(flag, text):
                found[template] = flagged(template, row)
    return list(found.values())


def _raises(flag: str, text: str) -> bool:
    stated = re.match(rf"(?:(?:{_STATUS})[\s:=]+)?{flag}{_HOW}[.! ]*(?:$|[\t:=]+\s*([^\t]*))", text)
    if stated is None:
        # Among several settings in a row, it must be a name with a value.
        return bool(re.search(rf"\t{flag}[\s:=]+(?:yes|true|on|1|是)(?:\t|$)", text))
    if stated[1] is None:
        return True
    return not IS_OFF.fullmatch(stated[1])


def is_overload_flag(cell: str) -> bool:
    return bool(re.fullmatch(rf"\W*{_FLAGS[remarks.OVERLOAD]}{_HOW}\W*", cell.lower()))


def overloads_in(rows: Iterable[Row], unread_headings: Mapping[int, str]) -> list[Message]:
    """A message for the first row with a flag in an unread column, or a mark in one that a flag heads."""
    headed = [column for column, heading in unread_headings.items() if is_overload_flag(heading)]
    for row in rows:
        is_marked = any(not IS_OFF.fullmatch(row.cell(column).lower()) for column in headed)
        if is_marked or any(is_overload_flag(row.cell(column)) for column in unread_headings):
            return [flagged(remarks.OVERLOAD, row)]
    return []


def flagged(template: str, row: Row) -> Message:
    return Message(template, {"line": row.line, "text": excerpt(" ".join(row.cells))})


def closing_messages(footer: list[Row]) -> list[Message]:
    """Text under a table may qualify its rows, unless it only marks the end or signs the table."""
    if not footer:
        return []
    notes = [row for row in footer if not _CLOSING.fullmatch(" ".join(row.cells).lower())]
    if not notes:
        return [flagged(remarks.CLOSING_LINE, footer[0])]
    return [flagged(remarks.CLOSING_NOTE, notes[0]), *flags_in(notes)]
