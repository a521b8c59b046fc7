"""How large an input may be. Each limit is far above real files, and stated in docs/inputs.md."""

MAX_UNPACKED_BYTES = 32 * 2**30
# Recorded SPaT JSON is the most repetitive format, and even it compresses less than 100 to 1.
MAX_PACKING_RATIO = 300
# Content up to this size is accepted whatever its compression ratio.
RATIO_FREE_BYTES = 16 * 2**20
MAX_PACKING_LAYERS = 3
MAX_MEMBERS = 100_000
MAX_WORKBOOK_BYTES = 2**30
MAX_SHARED_STRINGS_BYTES = 128 * 2**20
MAX_SHEET_ROWS = 2**20
MAX_LINE_CHARS = 65_536
MAX_LINES_IN_A_ROW = 20
MAX_TITLE_ROWS = 100
MAX_COLUMNS = 1_000
MAX_MESSAGE_CHARS = 2**20
MAX_NESTING = 64
MAX_CELL_CHARS = 500
MAX_ID_CHARS = 100
MAX_PHASE = 255
FIRST_YEAR = 1995
LAST_YEAR = 2070
