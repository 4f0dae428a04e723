"""The machine that table formats are built on: delimited text and Parquet, as a checked `Sheet`."""
