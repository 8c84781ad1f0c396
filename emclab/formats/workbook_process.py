"""This script reads a workbook on standard input, and prints {sheet name: text} as JSON.

Its arguments are the most memory it may use, in bytes, and the most text it may return, in characters.
"""

import contextlib
import io
import json
import sys

from python_calamine import CalamineWorkbook, SheetTypeEnum


def _limit_memory(limit_bytes: int) -> None:
    # Windows has no such limit, and macOS refuses it. The process is still expendable there.
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (limit_bytes, limit_bytes))


def _cell_text(value: object) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return " ".join(str(value).split())


def _sheet_texts(data: bytes, characters_left: int) -> dict[str, str]:
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    texts = {}
    for metadata in workbook.sheets_metadata:
        if metadata.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(metadata.name)
        if sheet.start is None:
            continue
        text = io.StringIO()
        for row in sheet.iter_rows():
            characters_left -= text.write("\t".join(map(_cell_text, row)) + "\n")
            if characters_left < 0:
                raise MemoryError
        texts[metadata.name] = text.getvalue()
    return texts


if __name__ == "__main__":
    most_memory_bytes = int(sys.argv[1])
    most_characters = int(sys.argv[2])
    _limit_memory(most_memory_bytes)
    json.dump(_sheet_texts(sys.stdin.buffer.read(), most_characters), sys.stdout)
