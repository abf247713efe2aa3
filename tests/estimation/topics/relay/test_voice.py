"""Totals by voice, and where relayed numbers show."""

import pytest

from estimation.engine import recomputing
from fieldforms.models import Season
from fieldforms.models.relay import VoiceTotal
from tests.support.camp import DAY

SEASON = "/stations/alder/2025/"
FISH = [hour % 5 for hour in range(24)]


@pytest.fixture
def phone_in(client, biologist):
    client.force_login(biologist)
    return lambda date, fish: client.post(
        f"{SEASON}messages/voice/", {"date": date, "fish.chinook": fish, "caller": "Day crew"}
    )


def test_a_total_by_voice_is_labelled_and_gives_way_to_counts(
    phone_in, count_day, computed, client, api, biologist
):
    count_day("2025-07-13", FISH)
    phone_in(DAY, 500)
    phone_in(DAY, 300)
    counted, phoned = computed("daily")
    assert (phoned["method"], phoned["estimate"]) == ("voice", 300)
    assert phoned["se"] == pytest.approx(300 * counted["se"] / counted["estimate"])
    assert "300 fish in the total were reported by voice" in client.get(SEASON).text
    assert "The crew reported this total by voice" in client.get(f"{SEASON}days/{DAY}/").text
    export = api(biologist).get("/api/v1/stations/alder/seasons/2025/exports/daily.csv")
    assert b",voice," in export.getvalue()

    count_day(DAY, FISH)
    assert [(row["method"], row["estimate"]) for row in computed("daily")] == [("tower", 138)] * 2
    assert "The 300 reported by voice are not used" in client.get(f"{SEASON}days/{DAY}/").text


def test_a_camp_that_only_phones_has_a_total_and_is_not_silent(season, phone_in, computed, client):
    phone_in("2025-07-13", 120)
    phone_in(DAY, 0)
    assert computed("daily")[-1]["cumulative"] == 120
    assert Season.objects.get().last_entry_at
    assert "Reported by voice" in client.get(SEASON).text


@pytest.mark.parametrize(
    ("date", "fish", "cause"),
    [(DAY, "", "at least one species"), ("2199-07-14", 3, "still to come"), (DAY, 1e9, "between")],
)
def test_a_bad_total_is_refused(season, phone_in, date, fish, cause):
    assert cause in phone_in(date, fish).text
    assert not VoiceTotal.objects.exists()


def test_relayed_fish_show_beside_the_net_and_the_objectives_but_enter_no_estimate(
    field_sites, season, camps, paste, computed, client, manager
):
    camp = camps(season)
    net = {"site": "net", "date": DAY}
    camp.save("net_set", **net, start_time="09:00", end_time="13:00", catch={"chinook": 3})
    for tag in ("1", "2", "3"):
        camp.save("fish", **net, species="chinook", event="marking", tag=tag, length=800)
    paste(camp.text())
    (day,) = computed("set-net")
    assert (day["catch"], day["tags_out"]) == (3, 0)
    assert computed("age-sex") == []
    client.force_login(manager)
    pages = ("", "set-net/", "planning/")
    assert all("<strong>3</strong> more tagged" in client.get(SEASON + p).text for p in pages)

    camp.sync()
    recomputing.recompute(season.pk)
    assert computed("set-net")[0]["tags_out"] == 3
    assert not any("more tagged" in client.get(SEASON + page).text for page in pages)
