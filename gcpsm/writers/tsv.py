"""Tab-separated tables. Arrow's own writer quotes every string or refuses tabs, so rows are joined here."""

from collections.abc import Iterable, Sequence
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gcpsm.support.columns import Column, as_text, string_buffers, to_numpy, whole
from gcpsm.support.formulas import escape

Rendered = tuple[list[str], memoryview]


def render(table: pa.Table) -> Rendered:
    """The column names, and the rows as bytes."""
    cells = [_cells(whole(column)) for column in table.columns]
    cells[-1] = pc.binary_join_element_wise(cells[-1], "\n", "")
    offsets, data = string_buffers(pc.binary_join_element_wise(*cells, "\t"))
    return table.column_names, data[offsets[0] : offsets[-1]].data


def write(file: IO[bytes], slices: Iterable[Rendered]) -> None:
    for index, (names, rows) in enumerate(slices):
        if not index:
            file.write(("\t".join(_cells(pa.array(names)).to_pylist()) + "\n").encode())
        file.write(rows)


def write_rows(file: IO[bytes], rows: Sequence[dict[str, Any]]) -> None:
    names = dict.fromkeys(name for row in rows for name in row)
    write(file, [render(pa.table({name: [row.get(name) for row in rows] for name in names}))])


def _cells(column: Column) -> Column:
    if pa.types.is_dictionary(column.type) and len(column.dictionary) <= len(column):
        return as_text(_cells(column.dictionary).take(column.indices))
    if pa.types.is_floating(column.type):
        return _floats(column)
    if pa.types.is_integer(column.type) or pa.types.is_boolean(column.type):
        return as_text(column)
    text = escape(as_text(column))
    offsets, data = string_buffers(text)
    data = data[offsets[0] : offsets[-1]]
    if not len(data) or data.min() > ord('"') or not (np.any(data <= ord("\r")) or np.any(data == ord('"'))):
        return text
    quoted = pc.binary_join_element_wise('"', pc.replace_substring(text, '"', '""'), '"', "")
    return pc.if_else(pc.match_substring_regex(text, '[\t\r\n"]'), quoted, text)


def _floats(column: Column) -> Column:
    """Rows come best first, so scores and q-values repeat. Printing each only once is several times faster."""
    sample = to_numpy(column[:1000])
    if len(np.unique(sample)) < len(sample) / 2:
        encoded = column.dictionary_encode()
        return as_text(as_text(encoded.dictionary).take(encoded.indices))
    return as_text(column)
