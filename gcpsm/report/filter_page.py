"""The report of one filter run."""

from dataclasses import asdict

from gcpsm.decision.methods import method_named
from gcpsm.decision.outcome import Outcome
from gcpsm.qc.measuring import measured
from gcpsm.report import figures
from gcpsm.report.methods_text import paragraph
from gcpsm.report.rendering import render


def filter_page(outcome: Outcome) -> str:
    return render(
        "filter.html",
        outcome=outcome,
        settings=outcome.settings,
        sources=outcome.dataset.sources,
        method=method_named(outcome.settings.method),
        quality=asdict(measured(outcome).quality),
        distributions=figures.distributions(outcome),
        curves=figures.yield_curves(outcome),
        balances=figures.balances(outcome),
        weights=figures.heaviest_weights(outcome),
        stride=figures.stride_of(outcome),
        paragraph=paragraph(outcome),
    )
