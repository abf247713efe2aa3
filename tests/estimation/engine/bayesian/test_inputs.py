"""What the sonar models read, and what they say when it is too little."""

import datetime

import pytest
from django.core.management import call_command

from estimation.engine import recomputing
from estimation.methods.sampling import TooLittleData
from estimation.topics.sonar.species import length_means
from estimation.topics.sonar.species import timing as species_timing
from fieldforms.errors import Refused
from fieldforms.models import SiteKind
from fieldforms.services import stations


@pytest.fixture
def counts(season, tmp_path):
    """`counts("alder", years)` imports runs of 21 days in which chum take over from Chinook."""

    def load(station, years, first_day=195):
        dates = [
            (datetime.date(year, 1, 1) + datetime.timedelta(first_day + i - 1), i)
            for year in years
            for i in range(21)
        ]
        rows = [f"{d.day}-{d:%b},{20 - i},{i},{d.year},{first_day + i}" for d, i in dates]
        (tmp_path / "counts.csv").write_text("\n".join(["day,chinook,chum,year,julian", *rows]))
        call_command("import", "species-counts", "--station", station, str(tmp_path / "counts.csv"))

    return load


def timing(season):
    return species_timing.prepare(recomputing.recompute(season.pk), "")


def test_only_a_station_with_sonar_is_told_that_history_is_lacking(season, counts):
    counts("alder", [2022, 2023])
    assert timing(season) is None
    stations.create_site(station=season.station, code="left", kind=SiteKind.SONAR_BANK)
    with pytest.raises(TooLittleData, match=r"needs 4 years .* and has 2\."):
        timing(season)
    with pytest.raises(TooLittleData, match="Chinook males have 0"):
        length_means.prepare(recomputing.load(season.pk), "")


def test_a_partner_limits_timing_to_shared_years_and_can_have_years_left_out(
    season, counts, configure, outsider
):
    counts("alder", range(2015, 2025))
    counts("birch", range(2018, 2025))
    configure(partner_station="birch", timing_excluded="2019; Birch: 2020")
    inputs = timing(season)
    assert inputs.years == list(range(2018, 2026))
    assert [row.nonzero()[0].tolist() for row in inputs.excluded] == [[1], [2]]
    with pytest.raises(Refused, match="is not like 2014"):
        configure(timing_excluded="last year")


@pytest.mark.parametrize(("first_day", "reference"), [(190, 205), (260, 270)])
def test_the_reference_day_lies_inside_the_run(season, counts, first_day, reference):
    counts("alder", range(2020, 2025), first_day)
    assert timing(season).reference_day == reference
