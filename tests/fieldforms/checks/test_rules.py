import csv
import datetime
import random

import pytest

from fieldforms.checks.engine import recheck_season
from fieldforms.checks.lengths import unlikely_length
from fieldforms.models import Flag
from fieldforms.models.asl import Fish
from fieldforms.services.changes import Entry
from fieldforms.services.stations import create_site

DAY = "2025-07-14"


def flags(rule):
    return list(Flag.objects.filter(rule=rule, cleared_at=None))


def said(rule):
    return [flag.message for flag in flags(rule)]


@pytest.fixture(autouse=True)
def no_rule_fails(caplog):
    yield
    assert not caplog.get_records("call")


@pytest.fixture
def counts(enter):
    def save(fish, start=0, date=DAY, clarity=1):
        return [
            enter("tower_count", date=date, hour=hour, up={"chinook": count}, clarity=clarity)
            for hour, count in enumerate(fish, start)
        ]

    return save


@pytest.fixture
def fish(enter):
    return lambda **values: enter("fish", **{"date": DAY, "species": "chinook"} | values)


def test_fish_beside_poor_clarity_are_flagged_but_zeros_are_not(counts):
    _, murky = counts([0, 2], clarity=4)
    assert [flag.record_id for flag in flags("count_in_poor_water")] == [murky.id]


def test_a_flag_moves_with_its_record_to_a_corrected_date(counts, enter):
    (murky,) = counts([2], clarity=4)
    Flag.objects.update(note="Seen")
    enter("tower_count", record_id=murky.id, date="2025-07-15")
    (flag,) = flags("count_in_poor_water")
    assert (str(flag.date), flag.note) == ("2025-07-15", "Seen")


def test_a_spike_is_judged_by_the_hours_around_it_even_across_midnight(counts):
    *_, spike = counts([2, 1, 44], start=21)
    assert [flag.record_id for flag in flags("spike")] == [spike.id]
    counts([30], date="2025-07-15")
    assert not flags("spike")


def test_a_sonar_spike_and_gap_are_flagged(enter, station):
    create_site(station=station, kind="sonar_bank", code="left")
    for hour, up in [(5, 1), (6, 0), (8, 90)]:
        enter("sonar_count", date=DAY, hour=hour, up=up)
    assert said("spike") == ["90 fish at 08:00 is far beyond the hours around it."]
    assert said("missing_hours") == ["No entry for 07:00 at Left."]


def test_counts_that_repeat_the_clarity_column_are_flagged_once(counts):
    counts([0, 2, 2, 2, 2], clarity=2)
    assert not flags("copied_clarity")
    counts([3, 3], start=5, clarity=3)
    (message,) = said("copied_clarity")
    assert "from 01:00 to 06:00" in message


def test_missing_hours_and_days_are_flagged_until_entered(counts, enter):
    counts([0, 0], start=20)
    assert not flags("missing_hours")
    counts([0], start=1, date="2025-07-17")
    assert said("missing_hours") == [
        "No entry for 22:00 to 23:00 at Tower.",
        "No entries on 2025-07-15 through 2025-07-16 at Tower.",
        "No entry for 00:00 at Tower.",
    ]
    enter("tower_count", date="2025-07-17", hour=0, missed=True)
    assert len(flags("missing_hours")) == 2


@pytest.mark.parametrize(
    ("typed", "rule"),
    [
        ("2025-08-14", "missing_hours"),
        ("2025-06-14", "missing_hours"),
        ("2024-07-14", "outside_season"),
    ],
)
def test_a_mistyped_date_raises_one_flag_on_its_own_count(counts, enter, typed, rule):
    counts([0, 0], start=8)
    (slip,) = counts([0], start=10, date=typed)
    assert list(Flag.objects.values_list("rule", "record_id")) == [(rule, slip.id)]
    counts([0], start=11)
    assert said("missing_hours").count("No entry for 10:00 at Tower.") == 1
    enter("tower_count", record_id=slip.id, date=DAY)
    assert not Flag.objects.filter(cleared_at=None)


def test_a_second_count_after_a_long_break_shows_that_it_was_a_gap(counts):
    counts([0, 0], start=22)
    counts([0], date="2025-07-25")
    assert "Is that date right?" in said("missing_hours")[0]
    counts([0], start=1, date="2025-07-25")
    assert said("missing_hours") == ["No entries on 2025-07-15 through 2025-07-24 at Tower."]


def test_hours_saved_one_by_one_are_flagged_as_a_full_check_would(enter, season, station):
    create_site(station=station, kind="tower", code="upper")
    chance, next_hour = random.Random(4), {"tower": 15, "upper": 20}
    for _ in range(70):
        site = chance.choice(list(next_hour))
        step = chance.choices([0, 2, 30, -2, -31], [12, 1, 1, 2, 1])[0]
        moment = datetime.datetime(2025, 7, 14) + datetime.timedelta(hours=next_hour[site] + step)
        next_hour[site] += max(step + 1, 0)
        fish = {"chinook": chance.choices([1, 0, 70], [8, 1, 1])[0]}
        enter("tower_count", site=site, date=moment.date(), hour=moment.hour, up=fish, clarity=1)
        before = list(Flag.objects.values_list("message", "cleared_at"))
        recheck_season(season)
        assert list(Flag.objects.values_list("message", "cleared_at")) == before
    assert {flag.rule for flag in Flag.objects.all()} >= {"missing_hours", "spike"}


def test_a_tag_applied_twice_is_flagged_unless_it_is_a_recapture(fish, enter):
    fish(event="marking", tag="0012")
    again = fish(event="marking", tag="12")
    assert [flag.record_id for flag in flags("tag_twice")] == [again.id]
    enter("fish", record_id=again.id, recapture=True)
    assert not flags("tag_twice")


def test_a_recovered_tag_is_flagged_until_its_release_syncs(fish, enter):
    fish(event="recovery", tag="77")
    assert "not on any fish marked" in said("tag_not_released")[0]
    marked = fish(event="marking", tag="77", date="2025-07-01")
    assert not flags("tag_not_released")
    enter("fish", record_id=marked.id, fate="died")
    assert "not released alive" in said("tag_not_released")[0]
    enter("fish", record_id=marked.id, tag="78", fate=None)
    assert "not on any fish marked" in said("tag_not_released")[0]


@pytest.mark.parametrize(
    ("recovered", "fields"),
    [
        ({"sex": "female", "length": 700}, {"sex", "length"}),
        ({"sex": "unknown", "length": 760}, set()),
        ({"length": 900, "length_type": "fork"}, set()),
    ],
)
def test_captures_that_disagree_are_flagged(fish, recovered, fields):
    fish(event="marking", tag="5", sex="male", length=800)
    fish(event="recovery", tag="5", **recovered)
    assert {flag.field for flag in flags("captures_disagree")} == fields


def test_a_cinch_or_a_scale_place_used_twice_is_flagged(fish, enter):
    for card in ("1", "001"):
        fish(cinch="433110", card=card, column=4)
        enter("cwt_head", date=DAY, species="chinook", cinch="433110")
    assert [len(flags(rule)) for rule in ("cinch_twice", "head_twice", "scale_twice")] == [1, 1, 1]


@pytest.mark.parametrize(
    ("values", "suggestion"),
    [
        ({"length": 470, "age": "1.3"}, {"length": 740}),
        ({"length": 470, "sex": "female"}, {"length": 740}),
        ({"length": 81}, {"length": 810}),
        ({"length": 990, "species": "chum"}, None),
    ],
)
def test_an_unlikely_length_is_flagged_with_the_likely_slip(fish, values, suggestion):
    fish(length=470, sex="male")
    fish(**values)
    assert [flag.suggestion for flag in flags("unlikely_length")] == [suggestion]


def test_the_length_check_passes_nearly_all_real_fish(shared_data, season):
    with (shared_data / "asl" / "aslEagle.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["length"].isdigit()]
    flagged = 0
    for row in rows:
        sex = "female" if row["sexID"] == "2" else "male"
        real = {
            "species": "chinook",
            "length": int(row["length"]),
            "age": row["totalAge"],
            "sex": sex,
        }
        entry = Entry(Fish.form, None, Fish.form.blank() | real, "active", 1, 1)
        flagged += len(list(unlikely_length(entry, season)))
    assert 0 < flagged < len(rows) * 0.005


def test_a_cwt_sample_is_checked_against_its_fish_and_heads(fish, enter):
    sampling = {"date": DAY, "species": "chinook"}
    fish(adipose_clip=False)
    fish(adipose_clip=True, cinch="1")
    fish(adipose_clip=False, recapture=True)
    enter("cwt_sample", examined=2, clipped=1, heads=1, **sampling)
    assert said("sample_against_fish") == ["Heads: 1 on the sample, 0 listed by cinch number."]
    enter("cwt_head", cinch="1", **sampling)
    assert not flags("sample_against_fish")
    fish(adipose_clip=False)
    assert [flag.suggestion for flag in flags("sample_against_fish")] == [{"examined": 3}]


def test_more_heads_than_clips_are_flagged(enter):
    row = {"species": "chinook", "brood_year": 2019, "year_examined": 2024}
    enter("cwt_summary", examined=30, clipped=2, heads=3, valid_fall=4, **row)
    assert {flag.field for flag in flags("part_exceeds_whole")} == {"heads", "valid_total"}


def test_a_set_on_the_twelve_hour_clock_is_flagged(enter, station):
    create_site(station=station, kind="net", code="sn1")
    enter("net_set", date=DAY, start_time="09:40", end_time="03:47")
    assert "18.1 hours" in said("unlikely_effort")[0]
