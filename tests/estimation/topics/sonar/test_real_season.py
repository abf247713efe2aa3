"""The agency's sonar and history files, through import, database, task, export and loaders."""

import csv
import io
from collections import Counter

import pytest
from django.core.management import call_command

from estimation.engine import recomputing, tasks
from estimation.topics.history import past
from estimation.topics.sonar.loading import load_sonar
from estimation.topics.sonar.species import past_frames
from fieldforms.models import Season
from fieldforms.models.imports import Import
from fieldforms.models.past_series import SeriesKind
from fieldforms.services.past_series import standing
from fieldforms.services.stations import create_season, create_station

SEASON = ["--station", "chena", "--year", "2025"]


@pytest.fixture
def folder(db, shared_data):
    return shared_data / "chena-salcha-2025"


def notes():
    return {note["title"]: note["count"] for note in Import.objects.first().report["notes"]}


def test_threshold_estimates_equal_the_agencys_on_all_20_days(folder, monkeypatch):
    banks = ["--bank", "tower-side=towerside", "--bank", "far-side=coachman"]
    file = folder / "input" / "Chena Sonar Reviewed_2025.csv"
    call_command("import", "sonar", "--create", *SEASON, *banks, str(file))
    warned = {title.split(":")[0]: count for title, count in notes().items()}
    assert warned["No start time"] == 28
    assert warned["In one bank's folder, but seemingly another's"] == 13
    season = Season.objects.get()
    assert len(load_sonar(season).fish) == 1033
    tasks.recompute.apply([season.pk], throw=True)
    monkeypatch.delattr(recomputing, "run")

    for species, method in (("Chinook", "sonar_threshold"), ("Chum", "none")):
        out = io.StringIO()
        call_command("export", "daily", *SEASON, "--species", species, stdout=out)
        rows = csv.DictReader(out.getvalue().splitlines())
        ours = {row["date"]: row for row in rows if row["threshold_variance"]}
        published = folder / "agency-results" / f"ChenaSalcha_Chena{species}_2025.csv"
        rows = csv.DictReader(published.read_text().splitlines())
        theirs = {row[""]: row for row in rows if row["650thresh_count_expanded"] != "NA"}
        assert ours.keys() == theirs.keys()
        assert len(ours) == 20
        for date, row in ours.items():
            names = ("650thresh_count_expanded", "650thresh_var_expansion")
            found = [float(row["threshold_estimate"]), float(row["threshold_variance"])]
            assert found == pytest.approx([float(theirs[date][n]) for n in names], abs=1e-9), date
            assert row["method"] == method


def test_the_history_files_are_read_as_they_are_before_any_season_exists(folder):
    def load(layout, name, *options):
        call_command("import", layout, *options, str(folder / "input" / name))

    load("lengths", "AllCarcassData_upto2025.csv")
    assert notes()["Skipped: no length"] == 1017
    station = create_station(code="salcha")
    at = ("--station", "salcha")
    load("history", "SalchaKing_historic_runtiming.csv", *at, "--species", "chinook")
    assert notes()["Stray numbers, ignored"] == 1
    load("species-counts", "Salcha_historic_2025.csv", *at)
    load("tethered", "tethered_fish.csv", *at)
    assert not Season.objects.exists()

    season = create_season(station=station, year=2025)
    methods = Counter(method for part in past.days(station) for _, method in part.values.values())
    assert methods == {"visual": 1007, "interpolated": 122, "sonar": 25, "undocumented": 16}
    assert len(past_frames.species_counts(station)) == 2 * 1017
    assert len(past_frames.tethered_pairs(station)) == 17
    measured = Counter()
    for (river, _, _), series in standing(SeriesKind.LENGTHS).items():
        measured[river] += sum(map(len, series.values.values()))
    assert measured.total() == 43397 - 1017
    assert 0 < len(past_frames.length_samples(season)) == measured["salcha"] < measured.total()
