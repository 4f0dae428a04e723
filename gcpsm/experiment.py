"""All inputs as one set of hypotheses. Decisions need only narrow columns; the wide rows are fetched to be written."""

import tempfile
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gcpsm import checks, competition, overlap
from gcpsm.columns import as_text, first_true, repeated, to_numpy
from gcpsm.errors import InputError, shorten
from gcpsm.grouping.features import Feature, extract, join_features
from gcpsm.inputs import Input, read_competed, require_one_score
from gcpsm.parallel import both, ordered_map
from gcpsm.readers.files import Progress
from gcpsm.settings import Settings
from gcpsm.stats.arrays import BoolArray, FloatArray, HashArray, IntArray
from gcpsm.stats.sorting import descending
from gcpsm.table import OUTSCORED_IN_PEPTIDE, Score, Source, common_schema, conform, stack

_Out = TypeVar("_Out")

# Past this, the inputs' wide rows are let go and read again, and the output is sorted through files.
MEMORY_FOR_ROWS = 2**30
_ROWS_PER_SLICE = 2**16


@dataclass
class Part:
    """One input's competed rows."""

    input: Input
    sources: list[Source]
    rows: int
    decoys: int
    size: int
    schema: pa.Schema
    sample: overlap.Sample
    table: pa.Table | None


@dataclass(frozen=True)
class Experiment:
    settings: Settings
    parts: list[Part]
    scores: FloatArray
    """Oriented so that higher is better."""
    is_target: BoolArray
    keys: HashArray
    features: dict[str, Feature]
    rows: IntArray | None = None
    """Each hypothesis's row in the parts laid end to end, unless that is simply its position."""

    @property
    def sources(self) -> list[Source]:
        return [source for part in self.parts for source in part.sources]

    @property
    def score(self) -> Score:
        return self.parts[0].sources[0].score

    @property
    def dropped(self) -> Counter[str]:
        return sum((source.dropped for source in self.sources), Counter())

    @property
    def in_memory(self) -> bool:
        return self.parts[0].table is not None

    def unoriented(self, score: float) -> float:
        return score if self.score.higher_is_better else -score

    def tables(self, chosen: IntArray) -> Iterator[tuple[Part, pa.Table, slice]]:
        """Each part's rows among the hypotheses `chosen` (ascending), and where in `chosen` they are."""
        rows, start = chosen if self.rows is None else self.rows[chosen], 0
        for part in self.parts:
            span = slice(*np.searchsorted(rows, np.array([start, start + part.rows], rows.dtype)))
            mask = np.zeros(part.rows, bool)
            mask[rows[span] - start] = True
            start += part.rows
            yield part, self._table_of(part).filter(mask), span

    def whole_table(self) -> pa.Table:
        return stack([table for _, table, _ in self.tables(np.arange(len(self.scores)))])

    def map_rows(self, chosen: IntArray, function: Callable[[pa.Table, IntArray], _Out]) -> Iterator[_Out]:
        """`function` of successive slices of the chosen rows, best first, and of their positions.

        There is at least one.
        """
        for table, places, positions in self._buckets(chosen):

            def apply(
                start: int, table: pa.Table = table, places: IntArray = places, positions: IntArray = positions
            ) -> _Out:
                span = slice(start, start + _ROWS_PER_SLICE)
                return function(table.take(places[span]), positions[span])

            yield from ordered_map(apply, range(0, max(len(places), 1), _ROWS_PER_SLICE), self.settings.workers)

    def _buckets(self, chosen: IntArray) -> Iterator[tuple[pa.Table, IntArray, IntArray]]:
        """For each stretch of the ranking: a table, the order to take its rows in, and those rows' positions."""
        schema = common_schema(part.schema for part in self.parts)
        size = sum(part.size for part in self.parts) * len(chosen) / sum(part.rows for part in self.parts)

        def ranking() -> IntArray:
            return descending(self.scores[chosen], self.keys[chosen])

        def gather() -> pa.Table:
            return pa.concat_tables(conform(table, schema) for _, table, _ in self.tables(chosen)).combine_chunks()

        if size <= MEMORY_FOR_ROWS / 2:
            order, table = both(ranking, gather, self.settings.workers)
            yield table, order, chosen[order]
            return
        order = ranking()
        stretches = np.array_split(order, min(int(2 * size / MEMORY_FOR_ROWS) + 1, len(order)))
        bucket_of = np.empty(len(order), np.uint16)
        for bucket, stretch in enumerate(stretches):
            bucket_of[stretch] = bucket
        with tempfile.TemporaryDirectory(prefix="gcpsm-") as folder:
            paths = [Path(folder, str(bucket)) for bucket in range(len(stretches))]
            with ExitStack() as files:
                options = pa.ipc.IpcWriteOptions(compression="lz4")
                writers = [files.enter_context(pa.ipc.new_stream(str(path), schema, options=options)) for path in paths]
                for _, table, span in self.tables(chosen):
                    for bucket, writer in enumerate(writers):
                        writer.write_table(conform(table, schema).filter(bucket_of[span] == bucket))
            for path, stretch in zip(paths, stretches, strict=True):
                places = np.empty(len(stretch), np.int64)
                places[np.argsort(stretch)] = np.arange(len(stretch))
                with pa.OSFile(str(path)) as file:
                    table = pa.ipc.open_stream(file).read_all().combine_chunks()
                yield table, places, chosen[stretch]

    def _table_of(self, part: Part) -> pa.Table:
        if part.table is not None:
            return part.table
        again = read_competed(part.input, self.settings)
        if overlap.sample(again).checksum != part.sample.checksum:
            raise InputError(f"{part.sources[0].name} changed while gcpsm was running.")
        return again.table


def load(
    inputs: Sequence[Input], settings: Settings, specs: Sequence[str], progress: Progress | None = None
) -> Experiment:
    """Read and compete the inputs, and take from them the features that `specs` group by."""
    parts: list[Part] = []
    scores, keys, peptides = [], [], []
    labels: list[BoolArray] = []
    features: dict[str, list[Feature]] = {spec: [] for spec in specs}
    for item in inputs:
        read = read_competed(item, settings, progress)
        table, source = read.table, read.sources[0]
        sample = overlap.sample(read) if len(inputs) > 1 else overlap.NO_SAMPLE
        decoys = pc.sum(table["is_decoy"]).as_py()
        parts.append(Part(item, read.sources, len(table), decoys, table.nbytes, table.schema, sample, table))
        require_one_score([parts[0].sources[0], source])
        scores.append(read.scores)
        labels.append(~to_numpy(table["is_decoy"]))
        keys.append(read.keys)
        found, _ = both(
            partial(_extract_all, specs, table, source),
            partial(checks.check_input, source, scores[-1], labels[-1], settings),
            settings.workers,
        )
        for spec, feature in found.items():
            features[spec].append(feature)
        if settings.level == "peptide":
            if first_true(pc.equal(as_text(table["peptide"]), "")) is not None:
                raise InputError(f"{source.name} has PSMs without a peptide, which --level peptide needs.")
            peptides.append(competition.peptide_keys(table, settings.workers))
        if len(inputs) > 1 and sum(part.size for part in parts) > MEMORY_FOR_ROWS:
            for part in parts:
                part.table = None
    joined = {spec: join_features(features.pop(spec)) for spec in list(features)}
    experiment = Experiment(settings, parts, _join(scores), _join(labels), _join(keys), joined)
    if len(parts) > 1:
        _refuse_overlap(experiment)
    return _best_per_peptide(experiment, _join(peptides)) if peptides else experiment


_Array = TypeVar("_Array", FloatArray, BoolArray, HashArray)


def _join(arrays: list[_Array]) -> _Array:
    """It empties the list, so that the pieces' memory is freed."""
    joined = arrays[0] if len(arrays) == 1 else np.concatenate(arrays)
    arrays.clear()
    return joined


def _extract_all(specs: Sequence[str], table: pa.Table, source: Source) -> dict[str, Feature]:
    return {spec: extract(spec, table, source) for spec in specs}


def _refuse_overlap(experiment: Experiment) -> None:
    for one, other in overlap.sharing_hits([part.sample for part in experiment.parts]):
        earlier, later = experiment.parts[one].sources[0], experiment.parts[other].sources[0]
        if not (earlier.names_runs and later.names_runs):
            raise InputError(f"{earlier.name} and {later.name} hold the same PSMs, in whole or in large part, "
                             "which would be counted twice. Give only one of them.")  # fmt: skip
        later.warn(f"it shares spectra and scores with {earlier.name}. If it is a copy, each PSM counts twice.")
    if len(shared := repeated(experiment.keys, experiment.settings.workers)):
        twins = np.flatnonzero(experiment.keys == shared[0])
        (first, table), (second, _) = [(part, table) for part, table, _ in experiment.tables(twins) if len(table)][:2]
        raise InputError(
            f"{first.sources[0].name} and {second.sources[0].name} both hold spectrum {shorten(table['spectrum'][0])} "
            f"of run {shorten(table['run'][0])} ({len(shared):,} such spectra), which would be counted twice."
            "\nGive a separate decoy search with --decoys. If they are different runs with one name, "
            "add --run-per-file."
        )


def _best_per_peptide(experiment: Experiment, peptides: HashArray) -> Experiment:
    won = competition.winners(peptides, experiment.scores, lambda rows: experiment.keys[rows])
    ends = np.cumsum([part.rows for part in experiment.parts])
    for part, kept in zip(experiment.parts, np.split(won, ends[:-1]), strict=True):
        part.sources[0].drop(OUTSCORED_IN_PEPTIDE, int(np.count_nonzero(~kept)))
    return replace(
        experiment,
        scores=experiment.scores[won],
        is_target=experiment.is_target[won],
        keys=experiment.keys[won],
        features={spec: feature.subset(won) for spec, feature in experiment.features.items()},
        rows=np.flatnonzero(won),
    )
