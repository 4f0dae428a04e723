"""The HTML reports: one file each, with nothing to fetch."""

from typing import TYPE_CHECKING, Any

import jinja2

from gcpsm.comparison import CAUTION, Comparison, suffix
from gcpsm.methods import METHODS, percent
from gcpsm.outcome import Outcome
from gcpsm.report import figures
from gcpsm.report.methods_text import paragraph
from gcpsm.version import __version__

if TYPE_CHECKING:
    from gcpsm.batch.quality import Plate

_MOST_ROWS = 1000


def _render(template: str, **values: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("gcpsm.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    filters: dict[str, Any] = {
        "count": lambda value: "" if value is None else f"{value:,.0f}",
        "share": lambda value, digits=2: "" if value is None else f"{100 * value:.{digits}f}%",
        "brief": lambda value: "" if value is None else f"{value:.4g}",
        "percent": percent,
        "cut": lambda text, most=160: text if len(text) <= most else text[: most - 1] + "…",
    }
    environment.filters.update(filters)
    return environment.get_template(template).render(version=__version__, most_rows=_MOST_ROWS, **values)


def filter_report(outcome: Outcome) -> str:
    return _render(
        "filter.html",
        outcome=outcome,
        settings=outcome.settings,
        sources=outcome.experiment.sources,
        method=METHODS[outcome.settings.method],
        distributions=figures.distributions(outcome),
        curves=figures.yield_curves(outcome),
        balances=figures.balances(outcome),
        stride=figures.stride_of(outcome),
        paragraph=paragraph(outcome),
    )


def compare_report(comparison: Comparison) -> str:
    experiment = comparison.grouped.experiment
    return _render(
        "compare.html",
        comparison=comparison,
        settings=experiment.settings,
        sources=experiment.sources,
        groups=comparison.grouped.groups.names[: figures.MOST_PANELS],
        cells={(row["group"], row["method"]): row for row in comparison.by_group},
        suffixes={meaning: suffix(meaning) for meaning in comparison.correct},
        caution=CAUTION,
    )


def batch_report(plate: "Plate") -> str:
    return _render("batch.html", plate=plate)
