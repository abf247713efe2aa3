"""Every page of the app leads to a part of the manual, and every such part is there."""

import pytest
from django.urls import URLResolver, get_resolver
from lxml import html

from fieldforms.manual import places, reading

pytestmark = pytest.mark.one_stack
# Files, scripts and redirects, and the pages that are help themselves.
NO_HELP_LINK = {
    *["chart", "chart-script", "region-download", "public-feed", "photo", "health", "logout"],
    *["import-template", "import-progress"],
    *["tablet", "tablet-worker", "tablet-session", "tablet-asset"],
    *["help", "help-page", "help-picture", "help-sheet"],
}


def route_names(patterns):
    for pattern in patterns:
        if not isinstance(pattern, URLResolver):
            yield pattern.name
        elif pattern.namespace != "api":
            yield from route_names(pattern.url_patterns)


def test_every_page_of_the_app_has_a_part():
    names = set(route_names(get_resolver().url_patterns))
    assert names - NO_HELP_LINK == set(places.PAGES), "See fieldforms/manual/places.py."


def test_every_part_exists():
    headings = {
        f"{name}#{section.anchor}"
        for name in reading.sources()
        for section in reading.read_page(name).sections
    }
    wall = [f"crews#{anchor}" for anchor in places.WALL_SHEET]
    parts = {*places.PAGES.values(), *places.SCREENS.values(), *places.CREW_PAGES, *wall}
    assert not parts - headings - set(reading.sources())


def test_the_tablets_screens_lead_only_to_pages_that_it_carries():
    assert {part.partition("#")[0] for part in places.SCREENS.values()} <= set(places.CREW_PAGES)


def test_a_pages_help_link_opens_its_part(client, biologist, season):
    client.force_login(biologist)
    page = html.fromstring(client.get("/stations/alder/2025/review/conflicts/").text)
    [link] = page.xpath("//header//a[text()='Help']/@href")
    assert client.get(link).url == "/help/biologists/#conflicts"


def test_a_page_with_no_part_opens_the_contents(client):
    assert "The Upriver manual" in client.get("/help/?about=an-add-on").text
