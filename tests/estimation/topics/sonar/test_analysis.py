import datetime

import pytest
from django.utils import timezone

from estimation.topics.sonar.loading import load_sonar
from fieldforms.definitions import FORMS
from fieldforms.errors import Refused
from fieldforms.models import SiteKind
from fieldforms.services.changes import COMMAND_LINE, Change, Status
from fieldforms.services.stations import create_season, create_site
from fieldforms.services.writing import apply_changes

DAY = "2025-07-02"
SONAR = "/stations/alder/2025/sonar/"


@pytest.fixture
def write(season):
    for bank in ("left", "right"):
        create_site(station=season.station, kind=SiteKind.SONAR_BANK, code=bank)

    def write(form, rows):
        changes = [Change(FORMS[form], {"date": DAY} | row) for row in rows]
        outcomes = apply_changes(season=season, actor=COMMAND_LINE, changes=changes)
        assert {outcome.status for outcome in outcomes} == {Status.APPLIED}

    return write


@pytest.fixture
def record(write):
    def record(bank, targets, hours=range(24), **values):
        rows = ({"site": bank, "time": f"{h}:00", "targets": targets} | values for h in hours)
        write("sonar_recording", rows)

    return record


@pytest.fixture
def both(record):
    """Each hour nets two large fish and one small."""
    record("left", "650 700 800 -900 649.9 449 ?")
    record("right", "none")


def chosen(computed):
    (day,) = (row for row in computed("daily") if row["date"] == DAY)
    return day["method"], day["estimate"]


def test_large_targets_fill_a_day_until_the_tower_counts_it(both, computed, count_day):
    assert chosen(computed) == ("sonar_threshold", 2 * 72)
    count_day(DAY, [1] * 24)
    assert chosen(computed) == ("tower", 72)


def test_a_block_needs_every_bank_in_use(record, computed, configure):
    record("left", "700")
    assert computed("daily") == []
    configure(sonar_banks="left, rihgt")
    assert computed("daily") == []
    configure(sonar_banks="Left")
    assert chosen(computed) == ("sonar_threshold", 72)


def add_bank(season):
    create_site(station=season.station, kind=SiteKind.SONAR_BANK, code="slough")


def test_a_later_bank_is_needed_only_once_the_season_has_its_records(
    both, record, computed, season
):
    add_bank(season)
    assert chosen(computed) == ("sonar_threshold", 2 * 72)
    assert len(load_sonar(create_season(station=season.station, year=2026)).banks) == 3
    record("slough", "700")
    assert chosen(computed) == ("sonar_threshold", 3 * 72)


def test_a_later_bank_does_not_excuse_one_that_went_unreported(record, computed, season):
    record("left", "700")
    create_season(station=season.station, year=2026)
    add_bank(season)
    assert computed("daily") == []
    record("right", "700")
    assert chosen(computed) == ("sonar_threshold", 2 * 72)


def test_a_bank_added_in_season_is_needed_at_once(both, computed, season, monkeypatch):
    monkeypatch.setattr(timezone, "now", lambda: datetime.datetime(2025, 7, 3, tzinfo=datetime.UTC))
    add_bank(season)
    assert computed("daily") == []


def test_hand_counts_serve_only_where_there_is_no_recording(record, write, computed):
    record("left", "700")
    by_hand = (
        {"site": s, "hour": h, "up": 5, "down": 1} for s in ("left", "right") for h in range(24)
    )
    write("sonar_count", by_hand)
    assert chosen(computed) == ("sonar_threshold", (1 + 4) * 72)


def test_repeated_and_overlong_recordings_add_nothing(both, record, computed):
    record("right", "900 900", hours=[3])
    record("right", "900 900", hours=[4], time="04:05", minutes=60)
    assert chosen(computed) == ("sonar_threshold", 2 * 72)


def test_small_targets_are_the_second_species_only_if_the_season_says_so(both, computed, configure):
    configure(species="chum,chinook")
    (day,) = computed("daily")
    assert (day["method"], day["threshold_estimate"]) == ("none", 72)
    configure(sonar_small_fish="second")
    assert chosen(computed) == ("sonar_threshold", 72)


def test_unused_sonar_is_shown_and_an_override_can_ask_for_it(
    both, computed, configure, write, count_day
):
    count_day("2025-07-03", [1] * 24)
    configure(use_sonar="false", first_day=DAY)
    assert chosen(computed) == ("none", None)
    assert computed("daily")[0]["threshold_estimate"] == 144
    write("day_override", [{"species": "chinook", "method": "sonar", "reason": "Clean files"}])
    assert chosen(computed) == ("sonar_threshold", 144)


def test_a_length_that_is_no_number_is_refused(write, enter):
    with pytest.raises(Refused, match="“7oo” is not a length"):
        enter("sonar_recording", site="left", date=DAY, targets="650 7oo")


def test_the_page_compares_only_periods_that_both_saw(both, count_day, computed, client, manager):
    count_day(DAY, [4] * 5)
    computed("daily")
    client.force_login(manager)
    assert "15 against 20" in client.get(SONAR).text
    assert "10 against 20" in client.get(SONAR).text


def test_the_day_page_shows_sonars_arithmetic(both, computed, client, manager):
    computed("daily")
    client.force_login(manager)
    page = client.get(f"/stations/alder/2025/days/{DAY}/").text
    assert page.count("16 fish × 24 possible periods ÷ 8 counted") == 3
    page = client.get(f"/stations/alder/2025/days/{DAY}/?species=chum").text
    assert page.count("8 fish × 24 possible periods ÷ 8 counted") == 3
    assert "not an estimate of Chum alone" in page


def test_only_a_biologist_rules_days_out_and_can_withdraw_that(
    both, computed, client, season, crew, biologist
):
    span = {"first_day": "2025-07-01", "last_day": DAY, "reason": "<b>Silt</b>"}
    client.force_login(crew)
    client.post(SONAR, span)
    assert chosen(computed)[0] == "sonar_threshold"
    client.force_login(biologist)
    assert "Reason is required" in client.post(SONAR, span | {"reason": ""}).text
    page = client.post(SONAR, span, follow=True)
    assert "&lt;b&gt;Silt" in page.text
    assert computed("daily") == []
    assert not load_sonar(season).usable.any()
    client.post(f"{SONAR}exclusions/{page.context['spans'][0].id}/withdraw/")
    assert chosen(computed)[0] == "sonar_threshold"
