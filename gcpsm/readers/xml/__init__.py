"""The machine that XML formats are built on: streaming a large file's records, and keeping the best hits."""
