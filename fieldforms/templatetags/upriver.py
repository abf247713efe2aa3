from typing import Any

from django import template

from fieldforms import access, species

register = template.Library()
register.filter("species_name", species.species_name)


@register.simple_tag(takes_context=True)
def season_url(context: template.Context, name: str, **arguments: Any) -> str:
    """The URL of one of this season's pages, or of those of the `season` given."""
    return access.season_url(name, arguments.pop("season", None) or context["season"], **arguments)
