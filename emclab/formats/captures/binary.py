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
    """Where a file's samples lie and how they are coded. A value is (stored number - zero) * scale."""

    offset: int
    samples: int
    channels: int
    # A sample's type as NumPy names it, such as "<i2"; or "<i3" for 24 bits, which NumPy lacks.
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
        """The size of one sample, in bytes."""
        return int(self.type[2:])

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(f"CH{number}" for number in range(1, self.channels + 1))

    def read(self, file: IO[bytes], channel: int, start: int, stop: int) -> NDArray[np.float64]:
        """Return a channel's values from sample `start` up to `stop`. All three count from 0."""
        values = np.empty(stop - start)
        # A frame is what the file holds from one of this channel's samples to the next.
        if self.interleaved:
            samples_per_frame = self.channels
            frames_before = start
        else:
            samples_per_frame = 1
            frames_before = channel * self.samples + start
        place_in_frame = channel % samples_per_frame
        frame_bytes = samples_per_frame * self.width
        file.seek(self.offset + frames_before * frame_bytes)
        frames_per_piece = _PIECE_BYTES // frame_bytes
        for first in range(0, len(values), frames_per_piece):
            frames = min(frames_per_piece, len(values) - first)
            data = file.read(frames * frame_bytes)
            if len(data) < frames * frame_bytes:
                raise wrong_length()
            # A signalling NaN warns as it is widened. It is refused below.
            with np.errstate(invalid="ignore"):
                values[first : first + frames] = self._decode(data)[place_in_frame::samples_per_frame]
        if len(values) > 0 and not -_LARGEST_VALUE <= values.min() <= values.max() <= _LARGEST_VALUE:
            is_valid = np.abs(values) <= _LARGEST_VALUE
            raise UnreadableFile(
                gettext_noop("Sample {number} of channel {name} is no number, or marks an overload."),
                number=int(start + is_valid.argmin() + 1),
                name=self.names[channel],
            )
        values -= self.zero
        values *= self.scale
        return values

    def _decode(self, data: bytes) -> np.ndarray:
        if self.width != 3:
            return np.frombuffer(data, self.type)
        # The three bytes go into the top of a 32-bit integer, so that shifting it down keeps the sign.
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
