import pytest

from estimation.topics.history import past
from fieldforms.models import SiteKind
from fieldforms.models.counts import DayOverride, SourceChoice
from fieldforms.services.changes import COMMAND_LINE
from fieldforms.services.stations import create_site
from fieldforms.services.writing import save_record

pytestmark = pytest.mark.one_stack
RUN = [0, 2, 10, 40, 100, 60, 30, 8, 1, 0, 0]
HOLED = [*RUN[:4], None, *RUN[5:]]
PEAK = "2025-07-05"


@pytest.fixture
def count(enter):
    return lambda fish, **values: enter("weir_count", date=PEAK, up={"chinook": fish}, **values)


@pytest.fixture
def peak(computed):
    def day():
        row = next(row for row in computed("daily") if row["date"] == PEAK)
        return row["method"], row["estimate"]

    return day


def test_a_fish_tight_season_is_a_census(count_run, computed):
    count_run(RUN)
    (total,) = computed("season")
    assert (total["estimate"], total["se"], total["lower"], total["upper"]) == (251, 0, 251, 251)
    assert total["trust"] == "sound"
    assert {(row["method"], row["variance"]) for row in computed("daily")} == {("weir", 0)}


def test_stretches_add_up_and_a_whole_days_count_takes_their_place(count, peak):
    count(30, start_time="06:00", down={"chinook": 2})
    count(12, start_time="18:00")
    assert peak() == ("weir", 40)
    count(41)
    assert peak() == ("weir", 41)


def test_a_record_of_the_water_alone_changes_no_count(count, enter, peak):
    count(30, start_time="06:00")
    enter("weir_count", date=PEAK, water_level=2.1)
    assert peak() == ("weir", 30)


@pytest.mark.parametrize("hole", [{"fish_tight": False}, {"hours_lost": 3}])
@pytest.mark.parametrize(("seen", "filled"), [(20, 50), (75, 75)])
def test_a_partial_day_is_filled_but_never_below_the_fish_seen(
    hole, seen, filled, count_run, count, peak, computed
):
    count_run(HOLED)
    count(seen, **hole)
    assert peak() == ("moving_average", filled)
    (total,) = computed("season")
    assert 151 + seen <= total["lower"] <= total["estimate"] < total["upper"]
    assert total["se"] > 0


def test_a_hole_too_long_to_fill_leaves_a_minimum_with_the_fish_seen(count_run, computed):
    count_run([*RUN[:3], None, None, None, None, *RUN[7:]])
    count_run([None, None, None, 5, 6, 7, 8], fish_tight=False)
    (total,) = computed("season")
    assert (total["estimate"], total["trust"]) == (47, "minimum")


@pytest.mark.parametrize(
    ("stretches", "expected"),
    [
        ([("00:00", "12:00"), ("12:00", "00:00")], ("video", 20)),
        ([("00:00", "11:59"), ("12:00", "23:59")], ("video", 20)),
        ([("00:00", None), ("12:00", None)], ("video", 20)),
        ([("00:00", "06:00"), ("12:00", "00:00")], ("moving_average", 50)),
        ([("00:00", "06:00")], ("moving_average", 50)),
    ],
)
def test_video_is_a_census_only_once_the_whole_day_is_reviewed(
    stretches, expected, count_run, count, peak
):
    count_run(HOLED)
    for start, end in stretches:
        count(10, method="video", start_time=start, end_time=end)
    assert peak() == expected


def test_a_species_left_blank_in_one_stretch_is_not_zero(count_run, count, enter, peak):
    count_run(HOLED)
    count(10, start_time="06:00")
    enter("weir_count", date=PEAK, start_time="18:00", up={"chum": 4})
    assert peak() == ("moving_average", 50)


def test_weirs_side_by_side_are_added_and_both_are_needed(station, count_run, count, peak):
    create_site(station=station, code="slough", kind=SiteKind.WEIR)
    count_run(RUN)
    count_run([1, 1, 1, 1, None, 1, 1, 1, 1, 1, 1], site="slough")
    assert peak() == ("moving_average", 100)
    count(3, site="slough")
    assert peak() == ("weir", 103)


def test_a_calculated_value_stands_but_is_no_observation(station, count_run, enter, peak, computed):
    count_run(HOLED)
    enter("weir_count", date=PEAK, net={"chinook": 0}, calculated={"chinook": 88.5})
    assert peak() == ("calculated", 88.5)
    assert computed("season")[0]["se"] > 0
    (part,) = past.days(station)
    assert PEAK not in part.values
    assert part.values["2025-07-04"] == [40, "weir"]


def test_removed_fish_come_off_and_those_below_are_added(count_run, count, computed):
    count_run(HOLED)
    others = {"removed": 20, "below": 7, "dead": 50, "sampled": 30}
    count(100, **{name: {"chinook": fish} for name, fish in others.items()})
    assert computed("season")[0]["estimate"] == 251 - 20 + 7
    assert computed("daily")[-1]["cumulative"] == 251


def test_jacks_are_apart_unless_the_season_counts_them(count, peak, configure, computed):
    count(100, jacks_up={"chinook": 9}, jacks_down={"chinook": 2})
    assert peak() == ("weir", 100)
    assert computed("daily")[0]["jacks"] == 7
    configure(jacks_in_escapement=True)
    assert peak() == ("weir", 107)


@pytest.mark.parametrize(
    ("settings", "quiet", "met"),
    [({}, 3, True), ({"weir_stop_days": 4}, 3, False), ({"weir_stop_share": 0.05}, 4, True)],
)
def test_counting_may_stop_after_days_under_a_share_of_the_total(
    settings, quiet, met, count_run, configure, computed
):
    count_run([*RUN[:8], 2, 1, 2])
    configure(**settings)
    (total,) = computed("passage")
    assert (total["quiet_days"], total["end_rule_met"]) == (quiet, met)


def test_a_biologist_says_which_source_counts_on_which_days(season, count_run, count_day, computed):
    def rule(model, **values):
        save_record(season=season, actor=COMMAND_LINE, form=model.form, values=values)
        return [row["method"] for row in computed("daily")]

    count_run([70, 70, 70, 70])
    for day in (1, 2, 3):
        count_day(f"2025-07-0{day}", [1] * 24)
    assert [row["method"] for row in computed("daily")] == ["weir"] * 4
    chosen = rule(SourceChoice, source="tower", first_day="2025-07-02")
    assert chosen == ["weir", "tower", "tower", "weir"]
    day = {"date": "2025-07-03", "species": "chinook"}
    assert rule(DayOverride, **day, method="weir", reason="Glare") == [
        *chosen[:2],
        "weir",
        "weir",
    ]
    (part,) = (each for each in past.days(season.station) if each.species == "chinook")
    assert [fish for fish, _ in part.values.values()] == [70, 72, 70, 70]


def test_totals_from_elsewhere_cover_for_the_weir_and_claim_no_precision(count_run, computed):
    count_run([n + 1 for n in RUN], method="other")
    assert (computed("season")[0]["estimate"], computed("season")[0]["se"]) == (262, None)
    count_run(HOLED)
    assert computed("season")[0]["estimate"] == 252
