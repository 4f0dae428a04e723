"""Bounds on the input, far above real use. docs/limits.md lists them."""

LINE_BYTES = 16 * 2**20
COLUMNS = 5_000
COLUMN_BYTES = 2**31 - 1  # what Arrow's string offsets can address
BLANK_LINES = 2_000_000  # Excel may save a sheet's 1,048,576 rows, used or not
BLANK_BYTES = 128 * 2**20
XML_RECORD_BYTES = 32 * 2**20
XML_VALUE_BYTES = 10_000_000  # libxml2's own limit
XML_DEPTH = 256  # libxml2's own limit, which gcpsm never lifts
GROUPS_BEFORE_MERGING = 1_000_000
GROUPS = 10_000
