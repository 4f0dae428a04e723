"""The Python API: pandas outside, the pipeline inside."""

import os
import warnings
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from gcpsm import pipeline
from gcpsm.decision.outcome import Outcome
from gcpsm.errors import UsageError
from gcpsm.psms.schema import typed
from gcpsm.settings import Settings
from gcpsm.support.capacity import within_capacity
from gcpsm.writers import filtered

_Path = str | os.PathLike[str]
_Inputs = _Path | pd.DataFrame | list[Any] | tuple[Any, ...]


class Result:
    """What `filter` found."""

    def __init__(self, outcome: Outcome) -> None:
        self._outcome = outcome

    @cached_property
    @within_capacity()
    def accepted(self) -> pd.DataFrame:
        """The accepted targets, best first."""
        return _frame(self._outcome.psms())

    @cached_property
    @within_capacity()
    def psms(self) -> pd.DataFrame:
        """Every competed PSM, decoys too, with the column `accepted`."""
        return _frame(self._outcome.psms(everything=True))

    @cached_property
    def groups(self) -> pd.DataFrame:
        frame: pd.DataFrame = self._outcome.groups_table().to_pandas()
        return frame

    @cached_property
    def peptides(self) -> pd.DataFrame:
        """The accepted modified peptides. It needs `peptides=True`."""
        return self._level("peptides", "peptides=True")

    @cached_property
    def proteins(self) -> pd.DataFrame:
        """The accepted protein groups. It needs `proteins=True`."""
        return self._level("proteins", "proteins=True")

    @cached_property
    def sites(self) -> pd.DataFrame:
        """The accepted modification sites. It needs `sites=NAME`."""
        return self._level("sites", 'sites="Phospho" or the like')

    @within_capacity()
    def _level(self, name: str, option: str) -> pd.DataFrame:
        if name not in self._outcome.levels:
            raise UsageError(f"this result has no {name}. Call filter with {option}.")
        return _frame(self._outcome.levels[name].table())

    @property
    def summary(self) -> dict[str, Any]:
        """What `PREFIX.summary.json` holds."""
        return self._outcome.summary()

    @within_capacity()
    def write(
        self,
        prefix: _Path,
        *,
        format: str | list[str] | None = None,
        all: bool | None = None,
        report: bool | None = None,
    ) -> list[Path]:
        """Write the files that `gcpsm filter -o PREFIX` would, and return their paths."""
        given = {"output": prefix, "format": format, "all": all, "report": report}
        chosen = {name: value for name, value in given.items() if value is not None}
        checked = Settings.build(None, **chosen)
        settings = replace(self._outcome.settings, **{name: getattr(checked, name) for name in chosen})
        return filtered.write(replace(self._outcome, settings=settings))

    def __repr__(self) -> str:
        return f"<gcpsm.Result: {self._outcome.verdict}>"


@within_capacity()
def read(inputs: _Inputs, **options: Any) -> pd.DataFrame:
    """The PSM table of one search result, or of a list of them: the best hit of each spectrum, in the input's order.

    `options` are the command line's, with underscores: `score`, `decoys`, `decoy_pattern`, `fixed_mod`, `column`...
    """
    dataset = pipeline.load(inputs, Settings.build(**{"group_by": "none"} | options), ["none"])
    _warn([warning for source in dataset.sources for warning in source.warnings])
    frame = _frame(dataset.whole_table())
    frame.attrs["dropped"] = dict(dataset.dropped)
    return frame


@within_capacity()
def filter(
    inputs: _Inputs, group_by: str | list[str] | None = None, fdr: float | str | None = None, **options: Any
) -> Result:
    """Filter a path, a DataFrame, or a list of them as one experiment. By default: by modification, at 0.01.

    `options` are the command line's, with underscores: `method="budget"`, `group_fdr={"Phospho[S]": 0.05}`,
    `config="preset.toml"`... Bad input raises `InputError`, and a bad option `UsageError`.
    """
    if "output" in options:
        raise UsageError("filter writes nothing. Call write(prefix) on its result.")
    outcome = pipeline.run(inputs, Settings.build(group_by=group_by, fdr=fdr, **options))
    _warn(outcome.warnings)
    return Result(outcome)


def _frame(table: pa.Table) -> pd.DataFrame:
    frame: pd.DataFrame = typed(table).to_pandas()
    return frame


def _warn(messages: list[str]) -> None:
    for message in messages:
        warnings.warn(message, stacklevel=3)
