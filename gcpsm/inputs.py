"""One input, with the decoy half of its search if it has one, read and competed."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gcpsm import competition
from gcpsm.columns import Column, as_text, constant, distinct, map_distinct, to_numpy
from gcpsm.errors import InputError, UsageError
from gcpsm.modifications import fixed
from gcpsm.readers import read_file, read_frame
from gcpsm.readers.files import Progress, stem
from gcpsm.settings import Settings
from gcpsm.stats.arrays import FloatArray, HashArray
from gcpsm.table import OUTSCORED, Source, replace_column, stack

Given: TypeAlias = Any
"""A path, or a DataFrame."""


@dataclass(frozen=True)
class Input:
    given: Given
    decoys: Given = None
    label: str = ""
    """A short name that no other input of the experiment has."""


@dataclass(frozen=True)
class Competed:
    sources: list[Source]
    table: pa.Table
    keys: HashArray
    scores: FloatArray
    """Oriented so that higher is better."""


def is_path(given: Given) -> bool:
    return isinstance(given, str | os.PathLike)


def list_inputs(given: Given | Sequence[Given], decoys: Sequence[str] = ()) -> list[Input]:
    items: list[Any] = list(given) if isinstance(given, list | tuple) else [given]
    if not items:
        raise UsageError("there is no input.")
    if decoys and len(decoys) != len(items):
        raise UsageError(
            f"--decoys is paired with the inputs in order, but there are {len(decoys)} for {len(items)} inputs."
        )
    seen: dict[tuple[int, int], Path] = {}
    for path in [Path(item) for item in (*items, *decoys) if is_path(item) and os.access(item, os.F_OK)]:
        identity = (path.stat().st_dev, path.stat().st_ino)
        if identity in seen:
            raise InputError(f"{path} is given twice{f' (also as {seen[identity]})' * (seen[identity] != path)}, "
                             "which would count every PSM twice. Name each file once.")  # fmt: skip
        seen[identity] = path
    labels = distinct_labels([str(item) if is_path(item) else f"table {n}" for n, item in enumerate(items, 1)])
    return [Input(item, decoys[n] if decoys else None, labels[n]) for n, item in enumerate(items)]


def distinct_labels(paths: Sequence[str]) -> list[str]:
    """Each file's stem, with as many of its folders, and at last its extension, as tell it from the others."""
    parts = [Path(path).absolute().parts for path in paths]
    options = [
        [*("_".join([*item[len(item) - depth :][:-1], stem(item[-1])]) for depth in range(1, len(item))), item[-1]]
        for item in parts
    ]
    labels = [own[0] for own in options]
    for depth in range(1, max(map(len, options))):
        clashing = {label for label in labels if labels.count(label) > 1}
        # Folders are no help to files that share theirs.
        labels = [
            label
            if label not in clashing
            else own[-1]
            if _shares_folder(item, parts)
            else own[min(depth, len(own) - 1)]
            for label, own, item in zip(labels, options, parts, strict=True)
        ]
    return [
        f"{label}_{labels[:n].count(label) + 1}" if labels.count(label) > 1 else label for n, label in enumerate(labels)
    ]


def _shares_folder(path: tuple[str, ...], paths: list[tuple[str, ...]]) -> bool:
    return any(other != path and other[:-1] == path[:-1] and stem(other[-1]) == stem(path[-1]) for other in paths)


def read_competed(item: Input, settings: Settings, progress: Progress | None = None) -> Competed:
    source, table = _read(item.given, item.label, settings, progress)
    sources = [source]
    if item.decoys is not None:
        decoy_source, decoy_table = _read(item.decoys, item.label, settings, progress)
        sources.append(decoy_source)
        require_one_score(sources)
        table = _paired(source, table, decoy_source, decoy_table)
    keys = competition.spectrum_keys(table, settings.seed, settings.workers)
    scores = competition.oriented_scores(table, source.score.higher_is_better)
    won = competition.best_hits(table, keys, scores, settings.seed, settings.workers, source.names_runs)
    if won is not None:
        first_half = len(table) if item.decoys is None else len(table) - len(decoy_table)
        for owner, part in zip(sources, np.split(won, [first_half]), strict=False):
            owner.drop(OUTSCORED, int(np.count_nonzero(~part)))
        table, keys, scores = table.filter(won), keys[won], scores[won]
    return Competed(sources, table, keys, scores)


def require_one_score(sources: Sequence[Source]) -> None:
    first = sources[0]
    for other in sources[1:]:
        if (other.score.kind, other.score.higher_is_better) != (first.score.kind, first.score.higher_is_better):
            raise InputError(
                f"{first.name} is scored by {first.score} and {other.name} by {other.score}, which "
                "cannot be ranked together."
                "\nChoose a score that both have with --score, or filter each on its own with gcpsm batch."
            )


def _read(given: Given, label: str, settings: Settings, progress: Progress | None) -> tuple[Source, pa.Table]:
    source, table = read_file(Path(given), settings, progress) if is_path(given) else read_frame(given, label, settings)
    if not len(table):
        reasons = ", ".join(f"{rows:,} {reason}" for reason, rows in source.dropped.items())
        raise InputError(f"{source.name} holds no usable PSMs. Dropped: {reasons}.")
    prefix = f"{label}:" if settings.run_per_file else ""
    return source, replace_column(table, "run", map_distinct(lambda run: prefix + run if run else label, table["run"]))


def _paired(source: Source, targets: pa.Table, decoy_source: Source, decoys: pa.Table) -> pa.Table:
    """Both halves of a separate search as one table, with one name for each spectrum."""
    if (already := pc.sum(targets["is_decoy"]).as_py()) > 0.05 * len(targets):
        raise InputError(
            f"{source.name} already has {already:,} decoy hits of {len(targets):,}, so it is not a target-only search."
            "\nLeave out --decoys for a concatenated search, or check that the two files are not swapped."
        )
    if 0 < (marked := pc.sum(decoys["is_decoy"]).as_py()) < 0.9 * len(decoys):
        raise InputError(
            f"{decoy_source.name} has {len(decoys) - marked:,} target hits, so it is not a decoy-only search."
        )
    decoy_source.decoy_rule = "every hit, as the file was given with --decoys"
    decoy_source.warnings = [text for text in decoy_source.warnings if "not marked as decoys" not in text]
    decoys = replace_column(decoys, "is_decoy", pa.repeat(True, len(decoys)))
    runs, decoy_runs = distinct(targets["run"])[1], distinct(decoys["run"])[1]
    if len(runs) == len(decoy_runs) == 1 and runs != decoy_runs and _one_run(runs[0], decoy_runs[0], targets, decoys):
        decoys = replace_column(decoys, "spectrum", _renamed(decoys["spectrum"], decoy_runs[0], runs[0]))
        decoys = replace_column(decoys, "run", constant(runs[0], len(decoys)))
    left, right = (np.unique(competition.spectrum_keys(table, 0)) for table in (targets, decoys))
    shared = len(np.intersect1d(left, right, assume_unique=True))
    if shared < 0.5 * min(len(left), len(right)):
        raise InputError(
            f"{source.name} and {decoy_source.name} share only {shared:,} spectra of {len(left):,} and {len(right):,}, "
            "so they are not two halves of one search.\nGive the --decoys files in the order of the inputs."
        )
    if shared < 0.9 * len(left):
        source.warn(
            f"{len(left) - shared:,} of its spectra have no hit in {decoy_source.name}. If that file was "
            "filtered, the FDR is too low."
        )
    both = stack([targets, decoys])
    if (
        "inferred" in (source.fixed_rule, decoy_source.fixed_rule)
        or source.fixed_modifications != decoy_source.fixed_modifications
    ):
        # Were the halves to differ in what is fixed, targets and decoys would fall into different groups.
        kinds = fixed.join([*source.fixed_modifications, *decoy_source.fixed_modifications])
        both = replace_column(both, "fixed_modifications", constant(kinds, len(both)))
    return both


def _one_run(run: str, decoy_run: str, targets: pa.Table, decoys: pa.Table) -> bool:
    """Whether two run names can be one run. Where both files give precursor masses, those must agree."""
    mass = next((name for name in _PRECURSOR if name in targets.column_names and name in decoys.column_names), None)
    if mass is None:
        return True
    known = set(zip(targets["spectrum"].to_pylist(), to_numpy(as_text(targets[mass])), strict=True))
    pairs = zip(_renamed(decoys["spectrum"], decoy_run, run).to_pylist(), to_numpy(as_text(decoys[mass])), strict=True)
    return sum(pair in known for pair in pairs) >= 0.5 * len(decoys)


_PRECURSOR = (
    "precursor_neutral_mass",
    "precursor_mz",
    "exp_neutral_mass",
    "spectrum neutral mass",
    "ExpMass",
    "Exp.MH+",
)


def _renamed(spectra: Column, old_run: str, new_run: str) -> Column:
    rest = pc.utf8_slice_codeunits(spectra, len(old_run))
    return pc.if_else(pc.starts_with(spectra, f"{old_run}."), pc.binary_join_element_wise(new_run, rest, ""), spectra)
