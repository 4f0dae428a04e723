"""Parquet tables, marked with gcpsm's format version."""

import json
from collections.abc import Iterable
from itertools import chain
from typing import IO, Any

import pyarrow as pa

from gcpsm.psms.schema import FORMAT_VERSION, SOURCE_KEY, VERSION_KEY


def write(file: IO[bytes], tables: Iterable[pa.Table], origin: dict[str, Any] | None = None) -> None:
    """`tables` share one schema. `origin` is what a later reader should know of the source."""
    import pyarrow.parquet as pq

    rest = iter(tables)
    first = next(rest)
    metadata = {VERSION_KEY: str(FORMAT_VERSION)} | ({SOURCE_KEY: json.dumps(origin)} if origin else {})
    with pq.ParquetWriter(file, first.schema.with_metadata(metadata)) as writer:
        for table in chain([first], rest):
            writer.write_table(table)
