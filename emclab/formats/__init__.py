"""This package reads the files that instruments and people write. It does not use Django.

Start at `readers`, which turns bytes into traces, a correction, a waveform or a capture. A reader either
refuses a file with `UnreadableFile`, or accepts it with any of the messages in `remarks`.
"""
