"""Walks the whole URL table, so that a new route cannot go unguarded."""

import re
from uuid import uuid4

import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from fieldforms.models import Token
from tests.support.pages import ROUTES

UNSAFE = ("post", "put", "patch", "delete")
METHODS = ("get", *UNSAFE)
# Opening a route to the world is a decision: it must be named here. None holds a station's data,
# but for the two that a biologist may switch on; tests/estimation/views/test_public.py has those.
OPEN_ROUTES = re.compile(
    r"(health|help|login|logout|welcome|tablet|api/v1/enrol)/|public/<slug:code>/(counts\.json)?$"
    r"|password/(forgotten/$|choose/<str:key>/)|mail/(confirm|stop)/<str:key>/"
)
# An administrator sets up any station, but reads none.
SETUP_ROUTES = re.compile(r"stations/<slug:station>/setup/")
GUARD_TABLES = {"django_session", "auth_user"} | {
    f"fieldforms_{name}" for name in ("token", "station", "season", "membership")
}
STATION_ROUTES = [route for route in ROUTES if ":station>" in route]
OTHER_ROUTES = [route for route in ROUTES if route not in STATION_ROUTES]


def url_for(route):
    def example(found):
        converter, name = found.groups()
        by_type = {"int": "1", "uuid": str(uuid4())}.get(converter, "2025-07-14")
        return {"station": "alder", "year": "2025"}.get(name, by_type)

    return "/" + re.sub(r"<(?:(\w+):)?(\w+)>", example, route)


def browser(user):
    client = Client()
    client.force_login(user)
    return client


def attempt(client, method, route):
    """The response, and the SQL that it caused."""
    with CaptureQueriesContext(connection) as queries:
        response = getattr(client, method)(url_for(route))
    return response, [query["sql"] for query in queries]


def tables(statements):
    return {name for sql in statements for name in re.findall(r'(?:FROM|JOIN) "(\w+)"', sql)}


def writes(statements):
    changes = [sql for sql in statements if sql.startswith(("INSERT", "UPDATE", "DELETE"))]
    return [sql for sql in changes if "last_seen_at" not in sql and "django_session" not in sql]


@pytest.fixture(autouse=True)
def a_count(enter):
    enter("tower_count", date="2025-07-14", hour=3, up={"chinook": 4})


def test_the_walk_finds_pages_and_api_routes():
    assert "stations/<slug:station>/<int:year>/settings/" in STATION_ROUTES
    assert "api/v1/stations/<slug:station>/seasons/<int:year>/sync/" in STATION_ROUTES
    assert not [route for route in OTHER_ROUTES if "station>" in route or "^" in route]


def test_every_route_needs_a_login():
    client = Client()
    for route in (route for route in ROUTES if not OPEN_ROUTES.match(route)):
        for method in METHODS:
            response, statements = attempt(client, method, route)
            to_login = response.status_code == 302 and response.url.startswith("/login/")
            assert to_login or response.status_code in (401, 403), (method, route)
            assert not statements, (method, route)


@pytest.mark.parametrize("who", ["outsider", "administrator"])
def test_a_stranger_finds_no_station(who, request):
    client = browser(request.getfixturevalue(who))
    for route in STATION_ROUTES:
        if who == "administrator" and SETUP_ROUTES.match(route):
            continue
        for method in METHODS:
            response, statements = attempt(client, method, route)
            assert response.status_code in ((404,) if method == "get" else (404, 405)), route
            # The guard refused, not a lookup of the made-up id.
            assert tables(statements) <= GUARD_TABLES, (method, route)
            assert not writes(statements), (method, route)


def test_a_token_for_one_station_opens_no_other(api, outsider, station):
    station.memberships.create(user=outsider, role="biologist")
    client = api(outsider, station=outsider.memberships.earliest("id").station)
    for route in STATION_ROUTES:
        if route.startswith("api/"):
            response, statements = attempt(client, "get", route)
            assert (response.status_code, tables(statements) - GUARD_TABLES) == (404, set()), route


def test_no_other_route_shows_a_stranger_the_station(outsider):
    client = browser(outsider)
    for route in OTHER_ROUTES:
        assert b"Alder" not in client.get(url_for(route)).getvalue(), route


def test_a_manager_writes_nowhere(manager):
    client = browser(manager)
    for route in STATION_ROUTES:
        for method in UNSAFE:
            response, statements = attempt(client, method, route)
            assert response.status_code in (403, 405), (method, route)
            assert not writes(statements), (method, route)


def test_a_read_only_token_writes_nowhere(api, biologist):
    client = api(biologist, Token.Purpose.READ)
    for route in STATION_ROUTES:
        if route.startswith("api/"):
            for method in UNSAFE:
                assert attempt(client, method, route)[0].status_code == 403, (method, route)


def test_crew_do_not_configure(crew):
    client = browser(crew)
    for route in ROUTES:
        if re.search(r"setup/.|setup/$|/settings/", route) and route != "setup/":
            assert {attempt(client, m, route)[0].status_code for m in ("get", "post")} == {403}, (
                route
            )


def test_a_biologist_opens_every_route_that_names_no_record(biologist):
    client = browser(biologist)
    for route in STATION_ROUTES:
        if set(re.findall(r"(\w+)>", route)) <= {"station", "year"}:
            assert client.get(url_for(route)).status_code in (200, 204, 302, 405), route
