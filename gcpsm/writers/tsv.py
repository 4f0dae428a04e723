"""Tab-separated tables, with quotes only where a cell needs them."""

from collections.abc import Iterable, Sequence
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from gcpsm.support.columns import Column, as_text, pieces, require_room, string_buffers, to_numpy, whole
from gcpsm.support.formulas import escape

_WITHOUT_QUOTES = pyarrow.csv.WriteOptions(include_header=False, delimiter="\t", quoting_style="none", batch_size=2**12)


def render(table: pa.Table) -> pa.Table:
    """The rows as one column of lines, whose name is the header's line."""
    header = "\t".join(_quoted(_cells(pa.array(table.column_names, pa.string()))).to_pylist()) + "\n"
    cells = [_cells(whole(column)) for column in table.columns]
    try:
        return pa.table({header: _plain_lines(cells)})
    except pa.ArrowInvalid:
        # Arrow's writer quotes either every string or none.
        rows = pc.binary_join_element_wise(*map(_quoted, cells), "\t")
        return pa.table({header: pc.binary_join_element_wise(rows, "\n", "")})


def write(file: IO[bytes], rendered: Iterable[pa.Table]) -> None:
    for index, lines in enumerate(rendered):
        if not index:
            file.write(lines.column_names[0].encode())
        for offsets, data in map(string_buffers, pieces(lines.column(0))):
            file.write(data[offsets[0] : offsets[-1]].data)


def write_rows(file: IO[bytes], rows: Sequence[dict[str, Any]]) -> None:
    names = dict.fromkeys(name for row in rows for name in row)
    write(file, [render(pa.table({name: [row.get(name) for row in rows] for name in names}))])


def _plain_lines(cells: list[Column]) -> Column:
    """Raises ArrowInvalid if a cell needs quotes."""
    bounds = np.arange(len(cells[0]) + 1) * len(cells)  # A tab or a line end follows each cell.
    for column in cells:
        bounds += string_buffers(column)[0]
    bounds -= bounds[0]
    require_room(int(bounds[-1]))
    text = pa.allocate_buffer(bounds[-1])
    table, sink = pa.Table.from_arrays(cells, [""] * len(cells)), pa.FixedSizeBufferWriter(text)
    pyarrow.csv.write_csv(table, sink, _WITHOUT_QUOTES)
    assert sink.tell() == len(text)
    return pa.StringArray.from_buffers(len(table), pa.py_buffer(bounds.astype(np.int32)), text)


def _cells(column: Column) -> Column:
    if pa.types.is_dictionary(column.type) and len(column.dictionary) <= len(column):
        texts = _cells(column.dictionary)
        is_constant = len(texts) == 1 and not column.null_count
        return pa.repeat(texts[0], len(column)) if is_constant else as_text(texts.take(column.indices))
    if pa.types.is_boolean(column.type) and len(column) in (column.true_count, column.false_count):
        return pa.repeat("true" if column.true_count else "false", len(column))
    if pa.types.is_floating(column.type):
        return _floats(column)
    if pa.types.is_integer(column.type) or pa.types.is_boolean(column.type):
        return as_text(column)
    return escape(as_text(column))


def _quoted(text: Column) -> Column:
    offsets, data = string_buffers(text)
    data = data[offsets[0] : offsets[-1]]
    if not (np.any(data <= ord("\r")) or np.any(data == ord('"'))):
        return text
    quoted = pc.binary_join_element_wise('"', pc.replace_substring(text, '"', '""'), '"', "")
    return pc.if_else(pc.match_substring_regex(text, '[\t\r\n"]'), quoted, text)


def _floats(column: Column) -> Column:
    """Rows come about best first, so q-values repeat. Printing each only once is several times faster."""
    sample = np.sort(to_numpy(column[:1000]))
    if np.count_nonzero(sample[1:] == sample[:-1]) > len(sample) / 2:
        encoded = column.dictionary_encode()
        return as_text(as_text(encoded.dictionary).take(encoded.indices))
    return as_text(column)
