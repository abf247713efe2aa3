"""A sample weighted by the passage on its dates, and the pace of the sampling."""

import pytest

from estimation.engine import recomputing
from estimation.topics.composition.dates import strata_wanted
from estimation.topics.composition.report import write
from estimation.web.documents.blocks import Document
from estimation.web.documents.subject import Subject
from fieldforms.errors import Refused
from fieldforms.protocol.composition import CompositionSettings
from fieldforms.services.stations import create_site
from tests.support.fieldwork import save
from tests.support.fish import import_fish


def sample(date, females, males, length, age="1.3"):
    fish = {"date": date, "species": "chinook", "length": length, "age": age}
    return [fish | {"sex": sex} for sex in ["female"] * females + ["male"] * males]


def females(rows):
    (row,) = [row for row in rows if (row["sex"], row["age"]) == ("female", "all")]
    return row


@pytest.fixture
def two_weeks(count_day, tmp_path):
    """72 fish on a Saturday and 648 on the Sunday, with most of the sample from the first."""
    count_day("2025-07-05", [1] * 24)
    count_day("2025-07-06", [9] * 24)
    fish = sample("2025-07-05", 8, 32, 700) + sample("2025-07-06", 15, 5, 900, "1.4")
    import_fish(tmp_path, sample=fish)


@pytest.mark.usefixtures("two_weeks")
def test_each_kind_of_stratum_weights_shares_lengths_and_eggs(
    season, configure, computed, page_text
):
    assert females(computed("age-sex"))["proportion"] == pytest.approx(23 / 60)
    assert computed("composition-strata") == computed("sampling-pace") == []
    for kind in ("weeks", "shares", "dates"):
        configure(composition_strata=kind, strata_dates="2025-07-06")
        row = females(computed("age-sex"))
        assert row["abundance"] == pytest.approx(72 * 0.2 + 648 * 0.75)
    assert row["abundance_se"] ** 2 == pytest.approx(72**2 * 0.16 / 39 + 648**2 * 0.1875 / 19)
    mean = (14.4 * 700 + 486 * 900) / 500.4
    assert females(computed("length-at-age"))["mean"] == pytest.approx(mean)
    assert computed("eggs")[-1]["eggs"] == pytest.approx(500.4 * (20 * mean - 7940))
    assert [row["abundance"] for row in computed("brood-years")] == pytest.approx([72, 648])
    assert [row["passage_share"] for row in computed("composition-strata")] == [0.1, 0.9]
    assert "Means are weighted by passage" in page_text("composition")
    report = Document.about(season, "report", "")
    write(report, Subject(recomputing.load(season.pk), "chinook"))
    assert "Passage and fish sampled by stratum" in str(report.blocks)

    configure(stratum_least_fish=21)
    assert "does not give two strata of 21 fish" in page_text("composition")
    with pytest.raises(Refused, match="YYYY-MM-DD"):
        configure(strata_dates="July 6")


@pytest.mark.usefixtures("two_weeks")
def test_thin_strata_are_pooled_and_carcasses_left_out(
    count_day, tmp_path, configure, computed, page_text
):
    configure(composition_strata="weeks", composition_sample="both")
    count_day("2025-07-13", [1] * 24)
    import_fish(tmp_path, recovery=sample("2025-08-20", 30, 0, 800))
    assert [row["periods"] for row in computed("composition-strata")] == [1, 2]
    assert females(computed("age-sex"))["abundance"] == pytest.approx(14.4 + 720 * 0.75)
    text = page_text("composition")
    assert "pooled with a neighbour: Jul 6 to Jul 13" in text
    assert "recovery event are left out (30)" in text


@pytest.mark.usefixtures("two_weeks")
def test_the_objectives_say_when_sampling_falls_behind(configure, computed, page_text):
    configure(composition_strata="weeks")
    weeks = [(r["week"], r["due"], r["sampled"], r["behind"]) for r in computed("sampling-pace")]
    assert weeks == [(27, 6, 40, False), (28, 54, 20, True)]
    (pace,) = [row for row in computed("objectives") if row["objective"] == "pace"]
    assert (pace["achieved"], pace["target"], pace["met"]) == (26, 45, False)
    assert "Behind in week 28." in page_text("planning")
    configure(expected_run=14_976)
    assert [(r["due"], r["behind"]) for r in computed("sampling-pace")] == [(2, False), (18, False)]


@pytest.mark.parametrize(
    ("method", "settings", "wanted"),
    [
        ("tower", {}, None),
        ("weir", {}, "weeks"),
        ("video", {}, "weeks"),
        ("weir", {"composition_strata": "none"}, None),
        ("weir", {"sex_correction": 0.7}, None),
    ],
)
def test_only_a_weir_or_video_is_weighted_unasked(method, settings, wanted):
    assert strata_wanted(CompositionSettings.read(settings), [{"method": method}]) == wanted


def test_a_weir_season_is_weighted_unasked_and_adds_up_to_its_escapement(
    season, station, tmp_path, computed
):
    create_site(station=station, code="weir", kind="weir")
    for date, fish in (("2025-07-05", 100), ("2025-07-06", 900)):
        save(season, "weir_count", site="weir", date=date, up={"chinook": fish})
    fish = sample("2025-07-05", 8, 32, 700) + sample("2025-07-06", 15, 5, 900)
    import_fish(tmp_path, sample=fish)
    row = females(computed("age-sex"))
    assert row["abundance"] == pytest.approx(100 * 0.2 + 900 * 0.75)
    assert row["abundance_se"] ** 2 == pytest.approx(100**2 * 0.16 / 39 + 900**2 * 0.1875 / 19)
