from typing import Any

from django import template

from fieldforms.models import Season
from fieldforms.relay import standing

register = template.Library()


@register.inclusion_tag("relay/fish.html")
def relayed_fish(season: Season, species: str) -> dict[str, Any]:
    """A notice of the fish that a page's own numbers cannot count yet."""
    return {"fish": standing.relayed_fish(season, species)}
