"""All inputs as one set of hypotheses. Decisions need only narrow columns; the wide rows are fetched to be written."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
import pyarrow as pa

from gcpsm.loading import row_store
from gcpsm.loading.row_store import Part
from gcpsm.loading.traits import Trait
from gcpsm.psms.schema import LEARNED_SCORE, common_schema, conform, stack
from gcpsm.psms.source import Score, Source
from gcpsm.settings import Settings
from gcpsm.stats.sorting import descending
from gcpsm.support.arrays import BoolArray, FloatArray, HashArray, IntArray
from gcpsm.support.columns import filtered
from gcpsm.support.threads import both, ordered_map

_Out = TypeVar("_Out")

_ROWS_PER_SLICE = 2**16
_ROWS_PER_BATCH = 2**19


@dataclass(frozen=True)
class Dataset:
    """The hypotheses: a score, a label, a key and some traits for each."""

    settings: Settings
    parts: list[Part]
    scores: FloatArray
    """Oriented so that higher is better."""
    is_target: BoolArray
    keys: HashArray
    """Each one's spectrum, hashed with the seed. Keys also order equal scores."""
    traits: dict[str, Trait]
    rows: IntArray | None = None
    """Each hypothesis's row in the parts laid end to end, unless that is simply its position."""
    engine_scores: FloatArray | None = None
    """What `scores` were, where they are now learned ones."""

    @property
    def sources(self) -> list[Source]:
        return [source for part in self.parts for source in part.sources]

    @property
    def score(self) -> Score:
        """The engine's."""
        return self.parts[0].sources[0].score

    @property
    def ranked_by(self) -> Score:
        """What `scores` are."""
        return self.score if self.engine_scores is None else Score(LEARNED_SCORE, True, LEARNED_SCORE)

    @property
    def unlearned(self) -> "Dataset":
        """The same, ranked by the engine's score."""
        return self if self.engine_scores is None else replace(self, scores=self.engine_scores, engine_scores=None)

    @property
    def dropped(self) -> Counter[str]:
        return sum((source.dropped for source in self.sources), Counter())

    @property
    def in_memory(self) -> bool:
        return self.parts[0].table is not None

    def subset(self, mask: BoolArray) -> "Dataset":
        return replace(
            self,
            scores=self.scores[mask],
            is_target=self.is_target[mask],
            keys=self.keys[mask],
            traits={name: trait.subset(mask) for name, trait in self.traits.items()},
            rows=np.flatnonzero(mask) if self.rows is None else self.rows[mask],
            engine_scores=None if self.engine_scores is None else self.engine_scores[mask],
        )

    def unoriented(self, score: float) -> float:
        """An oriented score as the tables have it."""
        return score if self.ranked_by.higher_is_better else -score

    def tables(self, chosen: IntArray) -> Iterator[tuple[Part, pa.Table, slice]]:
        """Each part's rows among the hypotheses `chosen` (ascending), and where in `chosen` they are."""
        for part, mask, span in self._masks(chosen):
            yield part, part.fetch(self.settings).filter(mask), span

    def _masks(self, chosen: IntArray) -> Iterator[tuple[Part, BoolArray, slice]]:
        rows, start = chosen if self.rows is None else self.rows[chosen], 0
        for part in self.parts:
            span = slice(*np.searchsorted(rows, np.array([start, start + part.rows], rows.dtype)))
            mask = np.zeros(part.rows, bool)
            mask[rows[span] - start] = True
            start += part.rows
            yield part, mask, span

    def _batches(self, chosen: IntArray) -> Iterator[tuple[pa.Table, slice]]:
        """As `tables`, but a large part comes in several, so that its rows are never all copied at once."""
        for part, mask, span in self._masks(chosen):
            table, done = part.fetch(self.settings), span.start
            for start in range(0, part.rows, _ROWS_PER_BATCH):
                own = slice(start, start + _ROWS_PER_BATCH)
                batch = filtered(table[own], mask[own], self.settings.workers)
                yield batch, slice(done, done + len(batch))
                done += len(batch)

    def whole_table(self) -> pa.Table:
        return stack([table for _, table, _ in self.tables(np.arange(len(self.scores)))])

    def map_rows(self, chosen: IntArray, function: Callable[[pa.Table, IntArray], _Out]) -> Iterator[_Out]:
        """`function` of successive slices of the chosen rows, best first, and of their positions.

        There is at least one.
        """

        def in_slices(table: pa.Table, places: IntArray, positions: IntArray) -> Iterator[_Out]:
            def apply(start: int) -> _Out:
                span = slice(start, start + _ROWS_PER_SLICE)
                return function(table.take(places[span]), positions[span])

            return ordered_map(apply, range(0, max(len(places), 1), _ROWS_PER_SLICE), self.settings.workers)

        for bucket in self._buckets(chosen):
            yield from in_slices(*bucket)
            del bucket  # Or it would stay in memory while the next is read.

    def _ranking_in_parts(self, chosen: IntArray) -> IntArray:
        """`descending`, one range of scores at a time. All at once, it would set a very large run's peak memory."""
        scores = self.scores[chosen]
        cuts = np.quantile(scores[:: len(scores) // 10_000 + 1], [0.25, 0.5, 0.75], method="lower")
        ranges = np.searchsorted(cuts, scores).astype(np.uint8)
        parts = (np.flatnonzero(ranges == number) for number in reversed(range(len(cuts) + 1)))
        return np.concatenate([rows[descending(scores[rows], self.keys[chosen[rows]])] for rows in parts])

    def _buckets(self, chosen: IntArray) -> Iterator[tuple[pa.Table, IntArray, IntArray]]:
        """For each stretch of the ranking: a table, the order to take its rows in, and those rows' positions."""
        schema, workers = common_schema(part.schema for part in self.parts), self.settings.workers
        size = sum(part.size for part in self.parts) * len(chosen) / sum(part.rows for part in self.parts)

        def ranking() -> IntArray:
            return descending(self.scores[chosen], self.keys[chosen])

        def gather() -> pa.Table:
            tables = (filtered(part.fetch(self.settings), mask, workers) for part, mask, _ in self._masks(chosen))
            return pa.concat_tables(conform(table, schema) for table in tables).combine_chunks()

        buckets = row_store.bucket_count(size)
        if buckets == 1:
            order, table = both(ranking, gather, workers)
            yield table, order, chosen[order]
            return
        stretches = np.array_split(self._ranking_in_parts(chosen), min(buckets, len(chosen)))
        with closing(row_store.through_files(self._batches(chosen), schema, stretches)) as stored:
            for stretch in stretches:
                yield *next(stored), chosen[stretch]
