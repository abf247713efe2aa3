import datetime
from typing import Any

from django import template

from estimation import installed
from estimation.engine import registry
from estimation.engine.tables import Column, Row
from estimation.web import drawing, pages, standing, wording
from estimation.web.listing import Listing

register = template.Library()
register.filter("number", wording.number)
register.filter("percent", wording.percent)
register.filter("exact_percent", wording.exact_percent)
register.filter("p_value", wording.p_value)
register.filter("short_date", wording.short_date)
register.filter("trust_label", lambda trust: wording.TRUST_LABELS.get(trust, wording.BLANK))
register.filter("is_overdue", pages.is_overdue)
register.filter("has_gone_quiet", standing.has_gone_quiet)
register.simple_tag(drawing.bundle_version, name="bundle_version")
register.simple_tag(installed.why_no_charts)
register.simple_tag(installed.why_no_fits)


@register.inclusion_tag("estimation/parts/result_table.html", takes_context=True)
def result_table(context: template.Context, listing: Listing) -> dict[Any, Any]:
    """A cell's own template sees all that the page does."""
    return {**context.flatten(), "listing": listing}


@register.filter
def table_titles(names: list[str]) -> str:
    """An old release may name a table that is no longer made."""
    tables = registry.result_tables()
    return "; ".join(tables[name][1].title if name in tables else name for name in names)


@register.filter
def cell(row: Row, column: Column) -> Any:
    return row[column.name]


@register.filter
def weekday(day: str) -> str:
    return f"{datetime.date.fromisoformat(day):%a}"


@register.filter
def signed_percent(share: float | None) -> str:
    return "–" if share is None else f"{share:+z.0%}".replace("-", "−")
