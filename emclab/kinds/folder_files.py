"""The files that lie beside a document on disk."""

from pathlib import Path

from emclab.formats.correction import Correction
from emclab.formats.reading import read_correction, read_path, read_traces, read_waveform
from emclab.formats.trace import TraceFile
from emclab.formats.waveform import Waveform


class FolderFiles:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._read: dict[str, TraceFile] = {}

    def traces(self, name: str) -> TraceFile:
        if name not in self._read:
            self._read[name] = read_traces(read_path(self._folder / name))
        return self._read[name]

    def correction(self, name: str) -> Correction:
        return read_correction(read_path(self._folder / name))

    def waveform(self, name: str) -> Waveform:
        return read_waveform(read_path(self._folder / name))
