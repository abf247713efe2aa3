"""The set net's page, and its part of the dashboard."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.urls import path

from estimation.engine.results import Results
from estimation.topics.set_net.analysis import NET_DAYS, NetTotals
from estimation.web.listing import Listing, Show
from estimation.web.pages import Panel, add_panel, has_records, species_page
from fieldforms.access import Access, season_page
from fieldforms.navigation import Section, Tab, add_tab
from fieldforms.protocol.objectives import ObjectiveSettings
from fieldforms.roles import Need

SHOWN = (
    Show("date"),
    Show("catch", style="strong"),
    Show("effort", places=1),
    Show("cpue", "Per hour", places=2),
    Show("tagged"),
    Show("sets"),
    Show("cumulative_catch"),
    Show("cumulative_effort", places=1),
    Show("tags_out"),
    Show(
        "may_stop",
        "Stopping rule",
        template="estimation/topics/set_net/stopping.html",
        style="nowrap",
    ),
)


def findings(results: Results, species: str) -> dict[str, Any]:
    rows = results.rows(NET_DAYS, species=species)[::-1]
    if not rows:
        return {}
    totals = results.output("set_net").read(dict[str, NetTotals])[species]
    return {
        "rows": rows,
        "days": Listing(NET_DAYS, rows, SHOWN, "Daily catch", long=True),
        "past_last_day": totals.last_day and totals.last_day < results.today,
        "last": rows[0],
        "finished": next((row for row in rows if row["date"] < results.today.isoformat()), None),
        "totals": totals,
        "settings": ObjectiveSettings.of(results.season),
    }


def summary(results: Results, species: str) -> dict[str, Any] | None:
    return (findings(results, species) or None) if is_netted(results.season) else None


@season_page(Need.READ)
def set_net(request: HttpRequest, access: Access) -> HttpResponse:
    return species_page(request, access, "estimation/topics/set_net/page.html", findings)


is_netted = has_records("net_set")
season_urls = [path("set-net/", set_net, name="set-net")]
add_tab(Tab(Section.ESTIMATES, "Set net", "set-net", order=40, shown=is_netted))
add_panel(Panel("estimation/topics/set_net/panel.html", summary, order=40))
