"""Fit the three free parameters of configs/reproduce/tables.toml. The paper's GC rows are never looked at."""

from dataclasses import replace

import numpy as np

from gcpsm import stats
from gcpsm.paper import design, pfind_model
from gcpsm.paper.tables import PAPER

SEEDS = range(1000, 1004)  # `gcpsm reproduce` starts from 0, so it reports on other draws.


def misfit(model, table):
    counts = []
    for seed in SEEDS:
        hits = pfind_model.draw(model, design.SPECTRA, design.FOREIGN / design.SPECTRA, np.random.default_rng(seed))
        scores = hits.raw if table == "E4" else hits.final
        lists = stats.pooled(scores, hits.is_target), stats.separate(scores, hits.is_target, hits.groups)
        counts.append([selection.accepted.sum() for selection in lists])
    wanted = [PAPER[table][row][0] for row in ("Total", "OC filter")]
    return np.sum((np.mean(counts, axis=0) / wanted - 1) ** 2)


def descend(model, table, names):
    """Coordinate descent with a halving step."""
    for step in (0.64, 0.32, 0.16, 0.08, 0.04, 0.02, 0.01):
        while True:
            moves = [replace(model, **{x: round(getattr(model, x) + d, 2)}) for x in names for d in (step, -step)]
            best = min([model, *moves], key=lambda candidate: misfit(candidate, table))
            if best == model:
                break
            model = best
    return model


if __name__ == "__main__":
    start = replace(pfind_model.Model.load(), raw_separation=3.0, null_spread=1.0, final_separation=4.0)
    print(descend(descend(start, "E4", ["raw_separation", "null_spread"]), "E5", ["final_separation"]))
