"""The files that a document names, wherever their bytes come from."""

from collections.abc import Callable
from functools import cache
from pathlib import Path

from emclab.formats.correction import Correction
from emclab.formats.reading import read_correction, read_path, read_traces, read_waveform
from emclab.formats.trace import TraceFile
from emclab.formats.waveform import Waveform


class GivenFiles:
    def __init__(self, content_of: Callable[[str], bytes]) -> None:
        self._content_of = content_of
        self._traces = cache(lambda name: read_traces(content_of(name)))

    def traces(self, name: str) -> TraceFile:
        return self._traces(name)

    def correction(self, name: str) -> Correction:
        return read_correction(self._content_of(name))

    def waveform(self, name: str) -> Waveform:
        return read_waveform(self._content_of(name))


def files_in(folder: Path) -> GivenFiles:
    return GivenFiles(lambda name: read_path(folder / name))
