"""Filtering the samples side by side, and skipping those whose input and settings have not changed."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from gcpsm import pipeline
from gcpsm.batch.samples import Sample
from gcpsm.batch.workers import stoppable, worker_pool
from gcpsm.decision.outcome import Outcome
from gcpsm.errors import GcpsmError, UnknownFormat
from gcpsm.grouping.groups import categories
from gcpsm.grouping.kinds import categorise, extract
from gcpsm.loading.traits import Categories, join_traits
from gcpsm.settings import Settings, for_group
from gcpsm.support.capacity import within_capacity
from gcpsm.support.paths import as_unicode, system_path
from gcpsm.version import __version__
from gcpsm.writers import filtered
from gcpsm.writers.json_text import to_json
from gcpsm.writers.staging import Staging

_RECORD = ".batch.json"


@dataclass(frozen=True)
class Done:
    sample: Sample
    figures: dict[str, Any] = field(default_factory=dict)
    error: str = ""
    unchanged: bool = False
    not_a_result: bool = False


def run_all(samples: Sequence[Sample], settings: Settings, folder: Path) -> Iterator[Done]:
    """In the samples' order. Processes, not threads: reading XML is mostly Python."""
    workers = min(settings.workers, len(samples))
    each = replace(settings, threads=settings.workers // workers)
    inputs = [path for sample in samples for path in (*sample.paths, *sample.decoys)]
    if workers == 1:
        yield from (run_one(sample, each, folder, inputs) for sample in samples)
        return
    with worker_pool(workers) as pool:
        futures = [pool.submit(stoppable, partial(run_one, sample, each, folder, inputs)) for sample in samples]
        for sample, future in zip(samples, futures, strict=True):
            try:
                yield future.result()
            except BrokenExecutor:
                yield Done(sample, error="a worker was killed, perhaps for lack of memory. Rerun with fewer --threads.")


def run_one(sample: Sample, settings: Settings, folder: Path, inputs: Sequence[str]) -> Done:
    """`inputs` are those of the whole batch, none of which may be replaced."""
    prefix = str(folder / system_path(sample.file_name))
    settings = replace(settings, output=prefix, decoys=sample.decoys, qc={})
    fingerprint = _fingerprint(sample, settings)
    with suppress(OSError, ValueError, KeyError, TypeError):
        record = json.loads(Path(prefix + _RECORD).read_text(encoding="utf-8"))
        if record["fingerprint"] == fingerprint and all(
            (folder / system_path(name)).stat().st_size == size for name, size in record["outputs"].items()
        ):
            return Done(sample, record["figures"], unchanged=True)
    try:
        with suppress(OSError):
            Path(prefix + _RECORD).unlink()
        with within_capacity(sample.paths[0]):
            # A sample may well lack a group that the batch's settings name.
            outcome = pipeline.run(list(sample.paths), settings, strict_names=False)
            outputs = {as_unicode(path.name): path.stat().st_size for path in filtered.write(outcome, inputs)}
            figures = _figures(outcome)
        with Staging(prefix, inputs) as staging:
            staging.write_text(_RECORD, to_json({"fingerprint": fingerprint, "outputs": outputs, "figures": figures}))
    except GcpsmError as error:
        other = sample.may_be_other and isinstance(error, UnknownFormat)
        return Done(sample, error=" ".join(str(error).splitlines()), not_a_result=other)
    except Exception as error:  # One sample's fault must not cost the plate.
        return Done(sample, error=f"{sample.paths[0]}: unexpected {type(error).__name__}: {error}")
    return Done(sample, figures)


def _fingerprint(sample: Sample, settings: Settings) -> str:
    digest = hashlib.sha256(json.dumps([__version__, sample.paths, settings.as_dict()], sort_keys=True).encode())
    for path in map(Path, filter(None, (*sample.paths, *sample.decoys, settings.pilot, settings.fasta))):
        if path.is_file():
            with suppress(OSError), path.open("rb") as file:
                digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()


def _modifications_of_accepted(outcome: Outcome) -> Categories:
    """In the run's own terms where it groups by chemistry. Share rules name modifications whatever the grouping."""
    dataset, accepted = outcome.dataset, outcome.selection.accepted
    for spec in outcome.group_by:
        if spec in ("modification", "modification-name", "mass-shift"):
            return categories(dataset.traits, [spec], dataset.settings.mass_tolerance).subset(accepted)
    tables = dataset.tables(np.flatnonzero(accepted))
    found = join_traits([extract("modification", table, part.sources[0]) for part, table, _ in tables])
    return categorise("modification", found, dataset.settings.mass_tolerance)


def _figures(outcome: Outcome) -> dict[str, Any]:
    found, accepted = _modifications_of_accepted(outcome), outcome.total("accepted")
    counts = np.bincount(found.codes, minlength=len(found.names)).tolist()
    expected = sum(
        row.low_score_decoys * for_group(outcome.settings.ratio, row.group, 1.0) for row in outcome.group_rows
    )
    return {
        "spectra": outcome.spectra,
        "targets": outcome.total("targets"),
        "decoys": outcome.total("decoys"),
        "accepted": accepted,
        "id_rate": outcome.identification_rate,
        "decoy_balance": outcome.total("low_score_targets") / expected if expected else None,
        "warnings": outcome.warnings,
        "guarantee": outcome.guarantee,
        "shares": {name: count / accepted for name, count in sorted(zip(found.names, counts, strict=True)) if count},
    }
