"""How large an input may be. Each cap lies well above real use; docs/limits.md lists them."""

STUDY_BYTES = 4 * 2**20
KEY_PARTS = 20  # of a dotted key: the TOML parser takes time and memory by their square
PARAMETERS = 1_000
LIST_ENTRIES = 100_000
OBJECTIVES = 20
REQUIREMENTS = 1_000
ISLANDS = 1_024
WHOLE_NUMBER = 2**53  # up to here a float holds every whole number

TABLE_BYTES = 256 * 2**20
WORKBOOK_BYTES = 128 * 2**20  # once unpacked
TABLE_ROWS = 2_000_000
TABLE_COLUMNS = 5_000
TABLE_CELLS = 20_000_000
ROWS_ABOVE_HEADER = 100

EVALUATED_VALUES = 250_000_000  # designs × their parameters, outputs and conditions, in one `evaluate`
