"""Samples at known places in a file. They are read, not mapped: mapped pages would count as memory."""

from dataclasses import dataclass
from typing import IO

import numpy as np
from numpy.typing import NDArray

from emclab.formats.limits import MAX_TRACES
from emclab.formats.messages import UnreadableFile, gettext_noop

_LARGEST_VALUE = 1e12  # instruments write 9.9e37 for "off the screen"
_PIECE_BYTES = 2**22


@dataclass(frozen=True)
class Layout:
    offset: int
    samples: int
    channels: int
    # As numpy names it, such as "<i2"; or "<i3".
    type: str
    interleaved: bool = True
    zero: float = 0
    scale: float = 1

    def __post_init__(self) -> None:
        if self.channels > MAX_TRACES:
            raise UnreadableFile(gettext_noop("The file has more than {limit} channels."), limit=MAX_TRACES)
        if self.samples < 2 or self.channels < 1:
            raise UnreadableFile(gettext_noop("A waveform needs at least two samples."))

    @property
    def width(self) -> int:
        return int(self.type[2:])

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(f"CH{number}" for number in range(1, self.channels + 1))

    def read(self, file: IO[bytes], channel: int, start: int, stop: int) -> NDArray[np.float64]:
        values = np.empty(stop - start)
        across = self.channels if self.interleaved else 1
        file.seek(
            self.offset + self.width * (start * across + (not self.interleaved) * channel * self.samples)
        )
        for at in range(0, len(values), count := _PIECE_BYTES // (across * self.width)):
            size = min(count, len(values) - at) * across * self.width
            if len(data := file.read(size)) < size:
                raise wrong_length()
            # A signalling NaN warns as it is widened. It is refused below.
            with np.errstate(invalid="ignore"):
                values[at : at + count] = self._decoded(data)[channel % across :: across]
        if len(values) and not -_LARGEST_VALUE <= values.min() <= values.max() <= _LARGEST_VALUE:
            raise UnreadableFile(
                gettext_noop("Sample {number} of channel {name} is no number, or marks an overload."),
                number=int(start + (np.abs(values) <= _LARGEST_VALUE).argmin() + 1),
                name=self.names[channel],
            )
        values -= self.zero
        values *= self.scale
        return values

    def _decoded(self, data: bytes) -> np.ndarray:
        if self.width != 3:
            return np.frombuffer(data, self.type)
        wide = np.zeros((len(data) // 3, 4), np.uint8)
        wide[:, 1:] = np.frombuffer(data, np.uint8).reshape(-1, 3)
        return np.asarray(wide.view("<i4").ravel() >> 8)


def wrong_length() -> UnreadableFile:
    return UnreadableFile(
        gettext_noop(
            "The file is not as long as its header says. It was cut short, or not closed. Save it again."
        )
    )


def damaged_header() -> UnreadableFile:
    return UnreadableFile(gettext_noop("The file's header is damaged. Save it again."))
