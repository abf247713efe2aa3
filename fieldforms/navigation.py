"""A season's menu. A views module adds its pages with `add_tab`."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from functools import cache
from typing import Any

from django.http import HttpRequest

from fieldforms.access import Access, season_url
from fieldforms.models import Membership, Season
from fieldforms.roles import Need, Role


class Section(Enum):
    DASHBOARD = "Dashboard"
    ESTIMATES = "Estimates"
    RECORDS = "Records"
    REVIEW = "Review"
    IMPORT = "Import"
    EXPORT = "Export"
    SETUP = "Set-up"


@dataclass(frozen=True)
class Tab:
    section: Section
    label: str
    route: str
    need: Need = Need.READ
    order: int = 50
    # Other routes under which this tab is the current one.
    also: tuple[str, ...] = ()
    # Lets a page stay out of the menu of a season that has no use for it. Keep it query-free.
    shown: Callable[[Season], bool] = lambda season: True


@dataclass(frozen=True)
class Link:
    label: str
    url: str
    current: bool


TABS: dict[str, Tab] = {}


def add_tab(tab: Tab) -> None:
    TABS[tab.route] = tab


def visible_tabs(access: Access) -> list[Tab]:
    sections = list(Section)
    tabs = [tab for tab in TABS.values() if access.can(tab.need) and tab.shown(access.season)]
    return sorted(tabs, key=lambda tab: (sections.index(tab.section), tab.order))


def page_context(request: HttpRequest) -> dict[str, Any]:
    """Gives templates their menus, and a season's pages `access`, `season` and `station`."""

    @cache
    def roles() -> set[str]:
        memberships = Membership.objects.filter(user_id=request.user.pk or 0)
        return set(memberships.values_list("role", flat=True))

    context = {
        "can_enter_somewhere": lambda: bool(roles() - {Role.MANAGER}),
        "can_set_up": lambda: request.user.is_superuser or Role.BIOLOGIST in roles(),
    }
    access: Access | None = getattr(request, "access", None)
    if access is None:
        return context
    route = request.resolver_match.url_name if request.resolver_match else None
    return context | _season_context(access, route)


def _season_context(access: Access, route: str | None) -> dict[str, Any]:
    tabs = visible_tabs(access)
    here = next((tab for tab in TABS.values() if route in (tab.route, *tab.also)), None)
    sections: dict[Section, Link] = {}
    pages = []
    for tab in tabs:
        url, in_section = access.url(tab.route), bool(here and here.section == tab.section)
        sections.setdefault(tab.section, Link(tab.section.value, url, in_section))
        if in_section:
            pages.append(Link(tab.label, url, tab == here))

    def years() -> list[Link]:
        return [
            Link(str(season.year), season_url(tab.route, season), season == access.season)
            for tab in ([here] if here else tabs[:1])
            for season in access.station.seasons.only("year", "station")
        ]

    return {
        "access": access,
        "season": access.season,
        "station": access.station,
        "menu_sections": list(sections.values()),
        "menu_pages": pages if len(pages) > 1 else [],
        "menu_years": years,
    }
