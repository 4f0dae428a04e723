"""The PSM table, which every reader gives and every writer takes. docs/outputs.md describes its columns."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from gcpsm.columns import Column, as_text

FORMAT_VERSION = 1
VERSION_KEY, SOURCE_KEY = b"gcpsm_format_version", b"gcpsm_source"

CORE = ("run", "spectrum", "charge", "peptide", "modifications", "proteins", "is_decoy", "score")
# These make a stored table mean on its own what it meant in its source.
CONTEXT = ("score_name", "higher_is_better", "fixed_modifications", "mass_shift")
ADDED = ("peptidoform", "group", "q_value", "group_q_value", "accepted")
LINE = "\0line"
"""Where a row stands in its source. It is never written."""


@dataclass(frozen=True)
class Score:
    name: str
    higher_is_better: bool | None
    """None where the direction is not known."""
    kind: str
    """Equal for the spellings of one score in different formats."""
    trained: bool = False
    """Whether a model saw the target and decoy labels to make it."""

    def __str__(self) -> str:
        direction = {True: "higher is better", False: "lower is better", None: "direction unknown"}
        return f"{self.name} ({direction[self.higher_is_better]})"


@dataclass
class Source:
    """One input, and what was found out while reading it."""

    name: str
    path: Path | None = None
    format: str = "table"
    engine: str = "unknown"
    score: Score = field(default_factory=lambda: Score("score", True, "score"))
    scores: list[Score] = field(default_factory=list)
    decoy_rule: str = ""
    fixed_modifications: list[str] = field(default_factory=list)
    modifications: set[str] = field(default_factory=set)
    """Every kind that occurs, fixed or not."""
    fixed_rule: str = "declared"
    names_runs: bool = True
    """False where the run is only the file's name."""
    header_line: int | None = None
    """The last line above the data, in a text table."""
    encoding: str = ""
    delimiter: str = ""
    no_decoys_hint: str = ""
    rows: int = 0
    dropped: Counter[str] = field(default_factory=Counter)
    warnings: list[str] = field(default_factory=list)

    def drop(self, reason: str, rows: int) -> None:
        if rows:
            self.dropped[reason] += int(rows)

    def warn(self, message: str) -> None:
        """Once, though a file may be read twice."""
        if (text := f"{self.name}: {message}") not in self.warnings:
            self.warnings.append(text)

    def as_dict(self) -> dict[str, Any]:
        return {
            "path": self.name,
            "format": self.format,
            "engine": self.engine,
            "score": self.score.name,
            "higher_is_better": self.score.higher_is_better,
            "decoy_rule": self.decoy_rule,
            "fixed_modifications": self.fixed_modifications,
            "rows": self.rows,
            "dropped": dict(self.dropped),
        }


# Reasons under which rows are counted as dropped.
OUTSCORED = "not the best hit of its spectrum"
NO_HIT = "spectrum without a hit"
OUTSCORED_IN_PEPTIDE = "not the best PSM of its peptide"


def with_others(columns: Mapping[str, Column], others: Iterable[tuple[str, Column]]) -> pa.Table:
    """`columns`, then the source's other columns. One that has a name of gcpsm's gets the prefix `source_`."""
    merged = dict(columns)
    taken = {*CORE, *CONTEXT, *ADDED}
    for name, column in others:
        while name.lower() in taken:
            name = f"source_{name}"
        taken.add(name.lower())
        merged[name] = column
    return pa.table(merged)


def replace_column(table: pa.Table, name: str, column: Column) -> pa.Table:
    return table.set_column(table.column_names.index(name), name, column)


def find_column(names: Iterable[str], wanted: str) -> str | None:
    """The column that a user means by `wanted`: in any letter case, and renamed by `with_others` or not."""
    by_case = {name.lower(): name for name in names}
    return by_case.get(f"source_{wanted.lower()}") if wanted.lower() in ADDED else by_case.get(wanted.lower())


def common_schema(schemas: Iterable[pa.Schema]) -> pa.Schema:
    """Every column of any input. Where inputs disagree on a column's type, it is text."""
    types: dict[str, pa.DataType] = {}
    for schema in schemas:
        for item in schema:
            known = types.setdefault(item.name, item.type)
            if known != item.type:
                numeric = all(pa.types.is_integer(x) or pa.types.is_floating(x) for x in (known, item.type))
                types[item.name] = pa.float64() if numeric else pa.string()
    return pa.schema(types.items())


def conform(table: pa.Table, schema: pa.Schema) -> pa.Table:
    def fitted(item: pa.Field) -> Column:
        if item.name not in table.column_names:
            return pa.nulls(len(table), item.type)
        column = table[item.name]
        if column.type == item.type:
            return column
        return as_text(column) if item.type == pa.string() else column.cast(item.type, safe=False)

    return pa.table([fitted(item) for item in schema], schema=schema)


def stack(tables: list[pa.Table]) -> pa.Table:
    schema = common_schema(table.schema for table in tables)
    return pa.concat_tables(conform(table, schema) for table in tables)


def typed(table: pa.Table, find_numbers: bool = True) -> pa.Table:
    """For pandas and Parquet: plain strings, and numbers for the source's columns that hold only numbers."""
    columns = {}
    for name in table.column_names:
        column = as_text(table[name]) if pa.types.is_dictionary(table[name].type) else table[name]
        if name != LINE:
            own = name in (*CORE, *CONTEXT, *ADDED)
            columns[name] = _as_numbers(column) if column.type == pa.string() and find_numbers and not own else column
    return pa.table(columns)


def _as_numbers(text: Column) -> Column:
    filled = pc.if_else(pc.equal(text, ""), None, text)
    if filled.null_count == len(filled):
        return text
    try:
        numbers = filled.cast(pa.float64())
    except pa.ArrowInvalid:
        return text
    # 007, and whole numbers too long for a float, are names.
    if pc.any(pc.match_substring_regex(filled, r"^(0\d+|\d{16,})$")).as_py():
        return text
    try:
        return filled.cast(pa.int64())
    except pa.ArrowInvalid:
        return numbers
