"""What a batch keeps of each sample, as plain values that are stored beside its outputs."""

from dataclasses import asdict
from typing import Any

import numpy as np

from gcpsm.decision.outcome import Outcome
from gcpsm.grouping.groups import categories
from gcpsm.grouping.kinds import categorise, extract
from gcpsm.loading.traits import Categories, join_traits
from gcpsm.qc.measuring import Measured
from gcpsm.qc.sampling import pooled_list
from gcpsm.settings import for_group

VERSION = 2
"""Raise it when the figures change, so that a rerun does not trust older records."""


def figures_of(outcome: Measured) -> dict[str, Any]:
    quality, sources = outcome.quality, outcome.dataset.sources
    shares_by, found = _modifications_of_pooled(outcome)
    counts = np.bincount(found.codes, minlength=len(found.names)).tolist()
    expected = sum(
        row.low_score_decoys * for_group(outcome.settings.ratio, row.group, 1.0) for row in outcome.group_rows
    )
    return {
        "spectra": outcome.spectra,
        "targets": outcome.total("targets"),
        "decoys": outcome.total("decoys"),
        "accepted": outcome.total("accepted"),
        "id_rate": outcome.identification_rate,
        "decoy_balance": outcome.total("low_score_targets") / expected if expected else None,
        "peptides": quality.peptides and quality.peptides.accepted,
        "proteins": quality.proteins and quality.proteins.accepted,
        "mass_error_ppm": quality.mass_error and quality.mass_error.median,
        "missed_cleavage_rate": quality.cleavages and quality.cleavages.rate,
        "quality": asdict(quality),
        "warnings": outcome.warnings,
        "guarantee": outcome.guarantee,
        "trained_caveat": outcome.trained_caveat,
        "is_rescored": outcome.is_rescored,
        "engines": sorted({source.engine for source in sources} - {"unknown"}),
        "score": outcome.dataset.score.name,
        "fixed_modifications": sorted({kind for source in sources for kind in source.fixed_modifications}),
        "shares_by": shares_by,
        "shares": {name: n / len(found.codes) for name, n in sorted(zip(found.names, counts, strict=True)) if n},
    }


def _modifications_of_pooled(outcome: Outcome) -> tuple[str, Categories]:
    """In the run's own terms where it groups by chemistry. Share rules name modifications whatever the grouping."""
    dataset, pooled = outcome.dataset, pooled_list(outcome)
    for spec in outcome.group_by:
        if spec in ("modification", "modification-name", "mass-shift"):
            return spec, categories(dataset.traits, [spec], dataset.settings.mass_tolerance).subset(pooled)
    tables = dataset.tables(np.flatnonzero(pooled))
    found = join_traits([extract("modification", table, part.sources[0]) for part, table, _ in tables])
    return "modification", categorise("modification", found, dataset.settings.mass_tolerance)
