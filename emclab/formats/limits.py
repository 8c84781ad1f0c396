"""How much a file may hold. Each limit is well above real use and is checked before the memory is spent."""

MEGABYTE = 1024 * 1024

MAX_FILE_BYTES = 128 * MEGABYTE
MAX_CAPTURE_BYTES = 2048 * MEGABYTE  # WAV and npy, which are never read whole
MAX_POINTS = 6_000_000  # over all the traces of a file
MAX_HEAD_LINES = 2_000  # titles and settings above a table
MAX_LINES = MAX_POINTS + MAX_HEAD_LINES
MAX_LINE_CHARACTERS = 10_000
MAX_COLUMNS = 256
MAX_TRACES = 64

MAX_UNPACKED_BYTES = 256 * MEGABYTE
MAX_WORKBOOK_MEMORY_BYTES = 1024 * MEGABYTE
MAX_WORKBOOK_SECONDS = 60
