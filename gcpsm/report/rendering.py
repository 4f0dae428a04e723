"""Filling a page's template. Every value is escaped."""

from typing import Any

import jinja2

from gcpsm.decision.guarantees import percent
from gcpsm.version import __version__

_MOST_ROWS = 1000


def render(template: str, **values: Any) -> str:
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
