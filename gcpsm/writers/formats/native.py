"""A text table's own rows, filtered, so that the file goes on into its own tool chain."""

import io
import re
from pathlib import Path

import numpy as np

from gcpsm.decision.outcome import Outcome
from gcpsm.errors import UsageError
from gcpsm.psms.schema import LINE
from gcpsm.psms.source import Source
from gcpsm.readers.files import Reading
from gcpsm.support.columns import to_numpy
from gcpsm.writers.formats import Output
from gcpsm.writers.staging import Staging


def _write(staging: Staging, outcome: Outcome) -> None:
    dataset = outcome.dataset
    for source in dataset.sources:
        if source.header_line is None:
            raise UsageError(
                f"--format native needs text tables, and {source.name} is not one. Use mzid, mztab or tsv."
            )
    for part, table, _ in dataset.tables(np.flatnonzero(outcome.selection.accepted)):
        source = part.sources[0]
        name = f".{part.input.label}" if len(dataset.parts) > 1 else ""
        extension = re.sub(r"[^\w.]", "", Path(source.name.removesuffix(".gz")).suffix) or ".txt"
        reading = Reading(Path(source.name), source, outcome.settings)
        with staging.open(f"{name}.native{extension}") as file, reading.open() as stream:
            lines = io.TextIOWrapper(stream, source.encoding, newline="")
            copy = io.TextIOWrapper(file, source.encoding, newline="")
            _copy_rows(lines, copy, source, set(to_numpy(table[LINE]).tolist()))
            copy.detach()


def _copy_rows(lines: io.TextIOBase, copy: io.TextIOBase, source: Source, wanted: set[int]) -> None:
    open_cell = re.compile(rf'(?:^|{re.escape(source.delimiter)})"(?:[^"]|"")*$')
    kept_cells = ""
    for number, line in enumerate(lines, 1):
        if kept_cells or number <= (source.header_line or 0) or number in wanted:
            copy.write(line)
            # A quoted cell can run on over the next lines.
            row = kept_cells + line
            kept_cells = (
                row if number > (source.header_line or 0) and row.count('"') % 2 and open_cell.search(row) else ""
            )


OUTPUT = Output(_write, endings=())  # Its ending is the input's.
