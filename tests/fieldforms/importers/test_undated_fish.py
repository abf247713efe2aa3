"""Fish with only a year, beside dated ones, through every page, export and check."""

import re

import pytest

from estimation.engine import recomputing
from estimation.publishing.exports.registry import Order, exports
from fieldforms.errors import Refused
from fieldforms.models import Flag
from fieldforms.models.asl import Fish
from fieldforms.services.pulling import pull
from tests.support.pages import ROUTES

pytestmark = pytest.mark.one_stack
HEAD = "event,date,year,species,sex,length,total age,tag,card,column,cinch,ad clip,section\n"
ROWS = [
    "marking,,2025,chinook,F,800,5,1,1,1,,no,Lower",
    "marking,,2025,chinook,M,700,4,1,1,1,77,yes,Lower",
    "marking,2025-07-01,2025,chinook,M,720,4,2,1,3,77,yes,Lower",
    "recovery,2025-08-01,2025,chinook,F,805,5,1,2,1,,no,Upper",
    "recovery,,2025,chinook,M,900,4,2,2,2,,no,Upper",
    "recovery,,2025,chinook,F,830,6,,2,3,,no,Upper",
]


@pytest.fixture(autouse=True)
def undated(load, season, enter):
    assert load("fish", HEAD + "\n".join(ROWS), create=True)["records"]["added"] == 6
    enter("fish", date="2025-07-02", species="chinook", sex="male", length=750, age="1.3")
    season.refresh_from_db()


def test_checks_name_no_missing_date():
    messages = list(Flag.objects.values_list("message", flat=True))
    assert (
        "Tag 1 was already applied. If it is the same fish, mark it as caught before." in messages
    )
    assert not any("None" in message for message in messages)


def test_a_crews_fish_still_needs_its_date(enter):
    with pytest.raises(Refused, match="Date is required"):
        enter("fish", species="chinook")


def test_tablets_are_not_sent_them(season):
    dates = [entry.values["date"] for entry in pull(season=season, since=0).entries]
    assert dates == ["2025-07-01", "2025-08-01", "2025-07-02"]


def test_every_page_and_export_stands(client, biologist, season):
    recomputing.recompute(season.pk)
    assert not recomputing.load(season.pk).failures
    client.force_login(biologist)
    known = {"station": "alder", "year": "2025", "route": "fish"}
    known["record_id"] = str(Fish.objects.filter(undated=True).first().id)
    for route in ROUTES:
        names = set(re.findall(r"(\w+)>", route))
        if {"station", "year"} <= names <= known.keys():
            address = "/" + re.sub(r"<(?:\w+:)?(\w+)>", lambda found: known[found[1]], route)
            assert client.get(address).status_code < 500, route
    for export in exports().values():
        order = Order(export, [season], export.formats[0])
        if export.applies(order.results) and "rmis" not in export.name:
            assert b"".join(export.produce(order)), export.name
