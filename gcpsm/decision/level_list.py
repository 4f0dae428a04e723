"""The list of a further level: peptides, proteins or sites."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, Literal

import pyarrow as pa

LIST_NAMES = ("peptides", "proteins", "sites")
OfEachRow = Callable[[pa.Table], pa.Table]
"""Gives a row for each row, whichever others come with it."""
MapRows = Callable[[OfEachRow], Iterable[pa.Table]]
"""Gives a function's results on some rows, in slices from the best to the worst. There is at least one slice."""
Rate = Literal["guaranteed", "estimated", "none"]
"""How far a list's error rate is known."""


@dataclass(frozen=True)
class LevelList:
    unit: str
    """What a row is, in the plural."""
    accepted: int
    rate: Rate
    guarantee: str
    map_rows: MapRows
    """Of the accepted ones."""
    method_text: str
    """Its sentences in a methods section."""
    details: dict[str, Any] = field(default_factory=dict)
    """More for the summary."""
    warnings: list[str] = field(default_factory=list)

    @property
    def verdict(self) -> str:
        count = f"Accepted {self.accepted:,} {self.unit}."
        is_void = self.guarantee.startswith("No guarantee")
        return f"{self.guarantee} {count}" if is_void else f"{count} {self.guarantee}"

    def table(self) -> pa.Table:
        return pa.concat_tables(self.map_rows(lambda table: table))

    def as_dict(self) -> dict[str, Any]:
        return {"accepted": self.accepted, "rate": self.rate, "guarantee": self.guarantee} | self.details
