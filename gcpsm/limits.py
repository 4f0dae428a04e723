"""Bounds on the input, far above real use. docs/formats.md lists them."""

LINE_BYTES = 16 * 2**20
COLUMNS = 5_000
XML_DEPTH = 256  # libxml2's own limit, which gcpsm never lifts
GROUPS_BEFORE_MERGING = 1_000_000
GROUPS = 10_000
