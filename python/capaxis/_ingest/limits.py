"""The most that `load` accepts. All lie far above real use; docs/input-files.md lists them."""

MAX_LINE_CHARACTERS = 100_000
MAX_COLUMNS = 2_000
MAX_HEADER_LINE = 200
MAX_NOTE_LINES = 100
MAX_NAME_CHARACTERS = 200
MAX_DISTINCT_DATES = 500_000

MAX_EXPANSION = 200  # CRSP's exports expand four to ten times
EXPANSION_ALLOWANCE_BYTES = 16 * 2**20  # a small archive may expand by any ratio
MAX_ARCHIVE_MEMBERS = 50_000
MAX_WORKBOOK_BYTES = 256 * 2**20

MAX_EXPRESSION_CHARACTERS = 4_000
MAX_EXPRESSION_DEPTH = 40
