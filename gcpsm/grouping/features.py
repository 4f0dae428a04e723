"""What each `--group-by` takes from the PSM table, and how that becomes categories."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gcpsm.columns import Column, as_text, constant, distinct, distinct_rows, map_distinct, to_numpy
from gcpsm.errors import InputError, UsageError, some_of
from gcpsm.grouping.mass_shifts import group_shifts
from gcpsm.modifications.naming import mass_of
from gcpsm.modifications.notation import UNMODIFIED, Modification, variable_part
from gcpsm.readers.scores import describe
from gcpsm.stats.arrays import BoolArray, FloatArray, IntArray
from gcpsm.table import LINE, Source, find_column

SEGMENTS = "score-segments"
MISSING = "(none)"
_DEFAULT_BINS = 4
_BY_MODIFICATION: dict[str, Callable[[list[Modification]], str]] = {
    "modification": lambda found: ";".join(sorted({item.kind for item in found})),
    "modification-name": lambda found: ";".join(sorted({item.name for item in found})),
    "modified": lambda found: "modified" if found else "",
}
_NAMED = (*_BY_MODIFICATION, "mass-shift", "charge", "length", "run", "none", SEGMENTS)
_BINS = re.compile(r"bins:(.+?)(?::(\d{1,4})|:((?:[+-]?[\d.]+(?:e[+-]?\d+)?,)+(?:[+-]?[\d.]+(?:e[+-]?\d+)?)?))?")
_REVEAL_THE_LABEL = ("is_decoy", "label", "target/decoy", "proteins", "reverse")


@dataclass(frozen=True)
class Categories:
    codes: IntArray
    names: list[str]

    @classmethod
    def of(cls, codes: IntArray, names: Sequence[str]) -> "Categories":
        """`names` may repeat."""
        numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
        return cls(np.array([numbers[name] for name in names], np.min_scalar_type(len(numbers)))[codes], list(numbers))

    def subset(self, mask: BoolArray) -> "Categories":
        return Categories(self.codes[mask], self.names)


@dataclass(frozen=True)
class Numbers:
    """Values that can only be cut into groups once all inputs are known."""

    values: FloatArray

    def subset(self, mask: BoolArray) -> "Numbers":
        return Numbers(self.values[mask])


Feature = Categories | Numbers


def check_spec(spec: str) -> None:
    if spec.startswith("bins:"):
        _bins(spec)
    elif spec not in _NAMED and not re.fullmatch(r"column:.+", spec):
        raise UsageError(f"--group-by: {spec!r} is not one of {', '.join(_NAMED)}, column:NAME, bins:NAME.")


def extract(spec: str, table: pa.Table, source: Source) -> Feature:
    if spec == "mass-shift":
        left = _numbers(_column(table, "mass_shift", source, spec), "mass_shift", source)
        codes, listed = distinct_rows(table["modifications"], table["fixed_modifications"])
        # What the search has already explained by variable modifications is part of the shift from the bare peptide.
        explained = [sum(mass_of(item.name) or np.nan for item in variable_part(*texts)) for texts in listed]
        return Numbers(left.values + np.array(explained)[codes])
    if spec.startswith("bins:"):
        name = _bins(spec)[0]
        return _numbers(_column(table, name, source, spec), name, source)
    if spec in _BY_MODIFICATION:
        column = map_distinct(
            lambda text, fixed: _BY_MODIFICATION[spec](variable_part(text, fixed)) or UNMODIFIED,
            table["modifications"],
            table["fixed_modifications"],
        )
    elif spec in ("none", SEGMENTS):
        column = constant("all", len(table))
    else:
        column = _column(table, spec.removeprefix("column:"), source, spec)
    codes, names = distinct(column)
    return Categories.of(codes, [name.strip() or MISSING for name in names])


def join_features(features: Sequence[Feature]) -> Feature:
    if len(features) == 1:
        return features[0]
    if numbers := [feature.values for feature in features if isinstance(feature, Numbers)]:
        return Numbers(np.concatenate(numbers))
    parts = [feature for feature in features if isinstance(feature, Categories)]
    codes = {name: code for code, name in enumerate(dict.fromkeys(name for part in parts for name in part.names))}
    small = np.min_scalar_type(len(codes))
    return Categories(
        np.concatenate([np.array([codes[x] for x in part.names], small)[part.codes] for part in parts]), list(codes)
    )


def categorise(spec: str, feature: Feature, mass_tolerance: float) -> Categories:
    if isinstance(feature, Categories):
        return feature
    if spec == "mass-shift":
        return Categories.of(*group_shifts(feature.values, mass_tolerance))
    name, count, given = _bins(spec)
    known = feature.values[np.isfinite(feature.values)]
    edges = np.unique(given or (np.quantile(known, np.arange(1, count) / count, method="lower") if len(known) else []))
    digits = next(digits for digits in range(4, 18) if len({f"{edge:.{digits}g}" for edge in edges}) == len(edges))
    bounds = ["-inf", *(f"{edge:.{digits}g}" for edge in edges), "inf"]
    names = [f"{name} ({low}, {high}]" for low, high in pairwise(bounds)]
    return Categories.of(
        np.where(np.isnan(feature.values), len(names), np.searchsorted(edges, feature.values)), [*names, MISSING]
    )


def _bins(spec: str) -> tuple[str, int, list[float]]:
    """The column, and either a number of equally full bins or their edges."""
    try:
        if (found := _BINS.fullmatch(spec)) and (count := int(found[2] or _DEFAULT_BINS)):
            return found[1], count, [float(edge) for edge in (found[3] or "").split(",") if edge]
    except ValueError:
        pass
    raise UsageError(f"--group-by: write {spec!r} as bins:COLUMN, bins:COLUMN:COUNT or bins:COLUMN:EDGE,EDGE,...")


def _column(table: pa.Table, name: str, source: Source, spec: str) -> Column:
    if name.lower() in _REVEAL_THE_LABEL and (name.lower() != "label" or source.decoy_rule.lower() == "column label"):
        raise UsageError(f"--group-by {spec} would tell targets from decoys, which voids every guarantee.")
    if describe(name).kind in ("q-value", "PEP"):
        raise UsageError(f"--group-by {spec} was computed from the decoys, which voids every guarantee.")
    found = find_column(table.column_names, name)
    column = table[found] if found else pc.utf8_length(as_text(table["peptide"])) if name == "length" else None
    if column is None or column.null_count == len(column) or (not found and not pc.max(column).as_py()):
        names = [name for name in table.column_names if name != LINE and table[name].null_count < len(table)]
        raise InputError(
            f"{source.name} has no {name!r}, which --group-by {spec} needs.\nIts columns are: {some_of(names, 40)}."
        )
    return column


def _numbers(column: Column, name: str, source: Source) -> Numbers:
    try:
        if not pa.types.is_floating(column.type):
            text = pc.utf8_trim_whitespace(as_text(column))
            column = pc.if_else(pc.is_in(text, pa.array(["", "NA", "null"])), None, text)
        return Numbers(to_numpy(column.cast(pa.float64())))
    except pa.ArrowInvalid as error:
        raise InputError(
            f"{source.name}: the column {name} cannot be binned, as it is not all numbers. {error}"
        ) from None
