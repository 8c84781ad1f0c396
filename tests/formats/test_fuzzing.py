"""Any bytes give a sound reading or a named refusal."""

from unittest import mock

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from emclab.formats import columns
from emclab.formats.messages import UnreadableFile
from emclab.formats.reading import read_traces
from tests.formats.examples import LAYOUTS

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=200)
PIECES = [
    *',;\t \n\r"\0.-+e0159[(:#µ，',
    "nan",
    "1e999",
    "1,234",
    "MHz",
    "dBm",
    "DATA\n",
    "Values;0\n",
    "峰值",
    "",
]
edits = st.lists(
    st.tuples(st.integers(0, 10_000), st.sampled_from([0, 1, 2, 5, 40]), st.sampled_from(PIECES)), max_size=4
)


def edited(text, changes):
    for where, removed, inserted in changes:
        where %= len(text) + 1
        text = text[:where] + inserted + text[where + removed :]
    return text.encode()


def outcome(data):
    try:
        file = read_traces(data)
    except UnreadableFile as refused:
        assert refused.__cause__ is None, "the reader crashed"
        return refused.worded()
    assert file.traces and all(message.worded() for message in file.warnings)
    for trace in file.traces:
        assert len(trace.level) == len(trace.frequency_hz) > 0
        assert np.isfinite(trace.level).all() and np.isfinite(trace.frequency_hz).all()
        assert (np.diff(trace.frequency_hz) >= 0).all()
    return [(trace.unit, trace.frequency_hz.tolist(), trace.level.tolist()) for trace in file.traces]


@seeded
@given(st.binary(max_size=200) | st.lists(st.sampled_from(PIECES), max_size=40).map("".join).map(str.encode))
def test_any_bytes(data):
    outcome(data)


@settings(seeded, max_examples=500)
@given(st.sampled_from([text for text, _ in LAYOUTS.values()]), edits)
def test_damaged_files(text, changes):
    outcome(edited(text, changes))


@seeded
@given(st.sampled_from([",.", ";.", ";,", "\t,", " .", " ,"]), edits)
def test_reading_in_bulk_agrees_with_reading_by_cell(marks, changes):
    separator, point = marks
    body = "".join(f"{row}{separator}{row}{point}5\n" for row in range(1, 20))
    data = edited(f"MHz{separator}Level\n{body}", changes)
    by_cell = outcome(data)
    with mock.patch.object(columns, "_SAMPLE_ROWS", 3):
        assert outcome(data) == by_cell
