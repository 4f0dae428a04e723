"""Localising by the site probabilities that a file gives."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gcpsm.errors import InputError, shorten, some_of
from gcpsm.loading.sites.placements import TERMINI, Localised, Placements, site_keys
from gcpsm.psms.schema import LINE, find_column
from gcpsm.psms.source import Source
from gcpsm.readers.site_probabilities import BadCell, Parser, from_inline, is_ptmrs, parser_of
from gcpsm.settings import LOCALISATION, Settings
from gcpsm.support.columns import Column, as_text, to_numpy, whole

PROBABILITY = "the site probability"


def by_probability(
    name: str, placed: Placements, table: pa.Table, source: Source, settings: Settings
) -> Localised | None:
    """None if the file gives no probability for this modification."""
    rows, owners = np.unique(placed.rows, return_inverse=True)
    values, is_covered = np.full(len(owners), np.nan), np.zeros(len(rows), bool)
    for title, (column, parse) in _columns(name, table, source, settings).items():
        cells, peptides = (whole(as_text(text.take(rows))) for text in (column, table["peptide"]))
        try:
            found = parse(cells, peptides)
        except BadCell as error:
            spectrum, cell = table["spectrum"][int(rows[error.row])].as_py(), cells[error.row].as_py()
            raise InputError(
                f"{source.name}, spectrum {shorten(spectrum)}: {shorten(cell)} in {shorten(title)} {error}."
            ) from None
        positions = found.positions
        if source.lost_methionine is not None and is_ptmrs(title):
            positions = np.maximum(positions - source.lost_methionine[rows][found.rows], 0)
        entries = pc.index_in(pa.array(site_keys(owners, placed.positions)), pa.array(site_keys(found.rows, positions)))
        values = np.fmax(values, to_numpy(pa.array(found.values).take(entries)))
        is_covered[found.rows] = True
    is_listed = ~np.isnan(values)
    if not is_listed.any():
        return None
    # A tool leaves out the residues that it rules out. A terminus it may never have weighed.
    values[~is_listed & is_covered[owners] & ~np.isin(placed.residues, list(TERMINI))] = 0.0
    warnings = []
    if unlisted := int(np.count_nonzero(~is_listed & ~np.isnan(values))):
        warnings.append(
            f"{source.name} has {unlisted:,} placements of {name} where its probabilities list only other sites. "
            "They have the probability 0."
        )
    return Localised(replace(placed, values=values, is_listed=is_listed), PROBABILITY, tuple(warnings))


def _columns(name: str, table: pa.Table, source: Source, settings: Settings) -> dict[str, tuple[Column, Parser]]:
    columns = {title: table[title] for title in table.column_names if title != LINE} | source.site_probabilities
    mapped = settings.column.get(LOCALISATION)
    if title := find_column(columns, mapped or LOCALISATION):
        return {title: (columns[title], parser_of(title, name) or from_inline)}
    if mapped:
        raise InputError(f"{source.name} has no column {mapped!r}. It has: {some_of(list(columns), 40)}.")
    return {title: (column, parse) for title, column in columns.items() if (parse := parser_of(title, name))}
