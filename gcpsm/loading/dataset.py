"""All inputs as one set of hypotheses. Decisions need only narrow columns; the wide rows are fetched to be written."""

from collections import Counter
from collections.abc import Callable, Iterator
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
from gcpsm.support.threads import both, ordered_map

_Out = TypeVar("_Out")

_ROWS_PER_SLICE = 2**16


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
        rows, start = chosen if self.rows is None else self.rows[chosen], 0
        for part in self.parts:
            span = slice(*np.searchsorted(rows, np.array([start, start + part.rows], rows.dtype)))
            mask = np.zeros(part.rows, bool)
            mask[rows[span] - start] = True
            start += part.rows
            yield part, part.fetch(self.settings).filter(mask), span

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

        buckets = row_store.bucket_count(size)
        if buckets == 1:
            order, table = both(ranking, gather, self.settings.workers)
            yield table, order, chosen[order]
            return
        stretches = np.array_split(ranking(), min(buckets, len(chosen)))
        tables = ((table, span) for _, table, span in self.tables(chosen))
        for (table, places), stretch in zip(row_store.through_files(tables, schema, stretches), stretches, strict=True):
            yield table, places, chosen[stretch]
