from io import StringIO

import pytest
from django.contrib.auth import authenticate
from django.core.management import CommandError, call_command

from fieldforms.models import Season
from fieldforms.services.accounts import use_token


def run(line, *more):
    out = StringIO()
    call_command(*line.split(), *more, stdout=out, stderr=StringIO())
    return out.getvalue().strip()


def test_a_station_is_set_up_from_the_command_line(db):
    run("add station cedar --time-zone America/Juneau")
    run("add site upper --station cedar --kind section")
    run("add season --station cedar --year 2025")
    password = run("add account day-crew")
    run("add member day-crew --station cedar --role crew")
    user = authenticate(username="day-crew", password=password)
    assert user.memberships.get().station.sites.get().code == "upper"
    assert use_token(run("add token day-crew")).purpose == "read"


def test_listed_settings_can_be_set_again(season):
    where = "set --station alder --year 2025"
    run(where, "species=King, coho", "goals=king:2,800-5,700; coho:5200", "first_day=2025-06-30")
    listed = run(where).splitlines()
    assert {"species=chinook, coho", "goals=chinook:2800-5700; coho:5200"} <= set(listed)
    run(where, *listed)
    assert Season.objects.get().revision == 1


def test_the_next_season_keeps_the_protocol_but_not_the_dates(season):
    run("set --station alder --year 2025 period_minutes=10 last_day=2025-08-15")
    run("add season --station alder --year 2026")
    assert Season.objects.get(year=2026).protocol == {"period_minutes": 10}


@pytest.mark.parametrize(
    ("pair", "message"),
    [
        ("max_gap_day=2", "Did you mean max_gap_days"),
        ("one_shift_days=drop", "expand, missing"),
        ("first_day=2052-06-30", "too far"),
        ("goals=chinook:5700-2800", "below the lower"),
        ("goals=chinook:2800,5700", "is not like chinook:2800-5700"),
        ("goals=coho:100", "not one of the season's species"),
        ("period_minutes", "KEY=VALUE"),
    ],
)
def test_a_bad_setting_is_explained_and_stores_nothing(season, pair, message):
    with pytest.raises(CommandError, match=message):
        run("set --station alder --year 2025 max_clarity=2", pair)
    assert Season.objects.get().protocol == {}


def test_an_unknown_station_lists_the_known_ones(season):
    with pytest.raises(CommandError, match="stations: alder"):
        run("set --station adler --year 2025")
