"""The minutes watched, in the office and in the checks."""

import pytest

from fieldforms.models import Flag, SiteKind
from fieldforms.models.counts import TowerCount
from fieldforms.services.stations import create_site

DAY = "2025-07-14"
COUNTS = "/stations/alder/2025/records/tower-counts/"


@pytest.mark.parametrize("form", ["tower_count", "sonar_count"])
def test_only_a_count_of_under_half_its_period_is_flagged(enter, season, form):
    create_site(station=season.station, code="bank", name="Bank", kind=SiteKind.SONAR_BANK)
    for hour, minutes in enumerate([None, 20, 10, 9.5, 0]):
        enter(form, date=DAY, hour=hour, minutes_watched=minutes)
    enter(form, date=DAY, hour=5, minutes_watched=2, missed=True)
    assert sorted(flag.message for flag in Flag.objects.filter(rule="short_count")) == [
        "Only 0 of 20 minutes were watched, so this count is not used.",
        "Only 9.5 of 20 minutes were watched, so this count is not used.",
    ]


def test_the_office_enters_and_lists_the_minutes_and_refuses_over_an_hour(client, crew, season):
    client.force_login(crew)
    blank = {
        field.name: field.value() or "" for field in client.get(f"{COUNTS}new/").context["form"]
    }
    typed = blank | {"base_version": 0, "date": DAY, "hour": "3", "up.chum": "4"}
    refused = client.post(f"{COUNTS}new/", typed | {"minutes_watched": "61"})
    assert list(refused.context["form"].errors) == ["minutes_watched"]
    client.post(f"{COUNTS}new/", typed | {"minutes_watched": "12.5"})
    assert TowerCount.objects.get().minutes_watched == 12.5
    listed = client.get(COUNTS).text
    assert "Minutes watched" in listed
    assert ">12.5<" in "".join(listed.split())
