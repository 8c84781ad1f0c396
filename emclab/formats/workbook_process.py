"""Run as a script: a workbook on standard input, {sheet name: text} as JSON on standard output.

Its arguments are the most memory it may use, in bytes, and the most text it may return.
"""

import contextlib
import io
import json
import sys

from python_calamine import CalamineWorkbook, SheetTypeEnum


def _limit_memory(limit: int) -> None:
    # Windows has no such limit, and macOS refuses it. The process is still expendable there.
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (limit, limit))


def _cell_text(value: object) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return " ".join(str(value).split())


def _sheet_texts(data: bytes, room: int) -> dict[str, str]:
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    texts = {}
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        if sheet.start is None:
            continue
        text = io.StringIO()
        for row in sheet.iter_rows():
            room -= text.write("\t".join(map(_cell_text, row)) + "\n")
            if room < 0:
                raise MemoryError
        texts[about.name] = text.getvalue()
    return texts


if __name__ == "__main__":
    _limit_memory(int(sys.argv[1]))
    json.dump(_sheet_texts(sys.stdin.buffer.read(), int(sys.argv[2])), sys.stdout)
