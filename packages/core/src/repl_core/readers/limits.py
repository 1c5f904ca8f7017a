"""How large an input may be. Each limit is well above what the papers' real files need."""

UNPACKED_BYTES = 64 * 2**30
# Survey files pack 10 to 100 times. A file that packs far better is refused once it is also large.
PACKING_RATIO = 300
PACKING_RATIO_FROM_BYTES = 256 * 2**20
ARCHIVE_MEMBERS = 100_000
ARCHIVE_DEPTH = 2
COLUMNS = 120_000  # as Stata/MP
LINE_BYTES = 4 * 2**20
TEXT_BYTES = 256 * 2**20  # files that are read whole: dictionaries, parameters, matrices, settings
WORKBOOK_BYTES = 2 * 2**30  # unpacked
WORKBOOK_CELLS = 50_000_000
LINES_ABOVE_HEADER = 100
LINES_OF_NOTES = 100
LINES_IN_A_RECORD = 1_000
