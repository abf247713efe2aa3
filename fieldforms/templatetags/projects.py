from typing import Any

from django import template

from fieldforms.borrowed import BORROWED
from fieldforms.services.projects import project_of

register = template.Library()
register.simple_tag(project_of)


@register.inclusion_tag("parts/borrowed.html", takes_context=True)
def borrowed(context: template.Context, name: str) -> dict[str, Any]:
    """Says whose defaults the numbers beside it rest on, until the season has its own."""
    defaults, season = BORROWED[name], context["season"]
    return {
        "note": defaults.note(season),
        "settings": defaults.in_use(season),
        "season": season,
        "access": context.get("access"),
    }


@register.simple_tag
def named(names: list[str], *lists: list[Any]) -> list[Any]:
    """The items that have these names, in the names' order."""
    by_name = {item.name: item for items in lists for item in items}
    return [by_name[name] for name in names if name in by_name]
