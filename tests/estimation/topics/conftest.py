import pytest

from estimation.engine import recomputing
from estimation.web.drawing import charts, render
from fieldforms.access import season_url
from fieldforms.services import stations


@pytest.fixture
def earlier(station):
    return stations.create_season(station=station, year=2024)


@pytest.fixture
def field_sites(station):
    """Two index tributaries, one outside the index, and a net."""
    for code, kind in (("east", "tributary"), ("west", "tributary"), ("net", "net")):
        stations.create_site(station=station, code=code, kind=kind)
    stations.create_site(station=station, code="side", kind="tributary", in_index=False)


@pytest.fixture
def page_text(client, season, biologist):
    """`page_text("surveys")` recomputes, and gives that page as a biologist gets it."""
    client.force_login(biologist)

    def text(name):
        assert not recomputing.recompute(season.pk).failures
        response = client.get(season_url(name, season))
        assert response.status_code == 200
        return " ".join(response.content.decode().split())

    return text


@pytest.fixture
def chart_svg(season):
    """`chart_svg("boat-miles")` draws that chart of Chinook from the stored results."""
    return lambda name: render(charts()[name].spec(recomputing.load(season.pk), "chinook"), "svg")
