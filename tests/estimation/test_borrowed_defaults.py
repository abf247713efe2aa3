"""A default that belongs to one river says so wherever it is used."""

import csv
import io

import pytest
from django.utils.html import strip_tags

from estimation.engine import recomputing
from estimation.engine.registry import result_tables
from estimation.publishing.reports.html import as_html
from estimation.publishing.reports.season import season_report
from fieldforms.borrowed import BORROWED
from fieldforms.protocol.groups import all_settings

pytestmark = pytest.mark.one_stack
HOME = "/stations/alder/2025/"


def test_all_that_is_named_exists():
    for each in BORROWED.values():
        assert each.settings.keys() <= all_settings().keys()
        assert set(each.tables) <= result_tables().keys()


def test_a_note_names_only_what_is_still_borrowed(season, configure):
    configure(species="sockeye", sonar_threshold=700)
    assert BORROWED["sonar_lengths"].note(season) == (
        "The shortest salmon on sonar (450 mm) is a default from the Chena and Salcha rivers' "
        f"Chinook and chum, not set for Sockeye at {season.station.name}."
    )
    assert "13,000 fish" in BORROWED["experiment"].note(season)
    configure(sonar_min_length=400)
    assert BORROWED["sonar_lengths"].note(season) == ""


def test_eggs_say_whose_line_it_is_on_the_page_in_the_export_and_in_the_report(
    season, configure, enter, client, biologist, monkeypatch
):
    def said():
        report = as_html(season_report(recomputing.recompute(season.pk))).decode()
        table = b"".join(client.get(f"{HOME}exports/eggs.csv")).decode("utf-8-sig")
        row = next(csv.DictReader(io.StringIO(table)))
        texts = strip_tags(client.get(f"{HOME}eggs/").text), row["borrowed_defaults"], report
        return ["are defaults from the Chena River" in text for text in texts]

    monkeypatch.setattr("estimation.web.documents.subject.Subject.figure", lambda *_, **__: None)
    configure(species="coho")
    enter("fish", date="2025-08-01", species="coho", sex="female", length=600)
    client.force_login(biologist)
    assert said() == [True, True, True]
    configure(fecundity_intercept=-1000, fecundity_slope=7, fecundity_mse=90_000)
    assert said() == [False, False, False]


def test_the_settings_page_and_export_name_the_river(season, client, biologist):
    client.force_login(biologist)
    assert "The default, 13000, is from the Chena River" in client.get(f"{HOME}settings/").text
    table = b"".join(client.get(f"{HOME}exports/settings.csv")).decode("utf-8-sig")
    owners = {row["name"]: row["default_from"] for row in csv.DictReader(io.StringIO(table))}
    assert (owners["fallback_large_run"], owners["fit_seed"]) == ("the Chena River's Chinook", "")
