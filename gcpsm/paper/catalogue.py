"""The reproductions by name, with the paper's trial counts. Importing this costs nothing until one is run."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gcpsm.paper.plotting import Reproduction

TRIALS = {
    "table-e4": 5,
    "table-e5": 5,
    "gamma": 500,
    "gaussian": 500,
    "biased": 500,
    "dependent": 500,
    "counterexample": 1500,
    "evalues": 300,
    "ratios": 1,
    "score-violins": 1,
    "ladder": 1500,
}


def run(name: str, trials: int | None, seed: int) -> "Reproduction":
    from functools import partial

    from gcpsm.paper import models, simulations, tables

    curves = simulations.fdr_and_power
    return {
        "table-e4": partial(tables.table, "E4"),
        "table-e5": partial(tables.table, "E5"),
        "gamma": partial(curves, "Gamma model", models.gamma, 1.0),
        "gaussian": partial(curves, "Gaussian model", models.gaussian, 1.0),
        "biased": partial(curves, f"Gaussian model with r = {models.BIAS}", models.biased, models.BIAS),
        "dependent": partial(curves, "Gaussian model with dependent groups", models.dependent, 1.0),
        "counterexample": partial(simulations.counterexample),
        "evalues": partial(simulations.evalues),
        "ratios": partial(simulations.ratios),
        "score-violins": partial(tables.score_violins),
        "ladder": partial(simulations.ladder),
    }[name](trials or TRIALS[name], seed)
