import csv
import datetime
import io
import json

import pytest
from django.core.management import CommandError, call_command
from openpyxl import load_workbook

from estimation import engine
from estimation.analyses import tower
from estimation.views import downloads

REASON = "=HYPERLINK(1) é"


def export(*arguments, station="alder"):
    out = io.StringIO()
    call_command("export", *arguments, "--station", station, "--year", "2025", stdout=out)
    return out.getvalue()


@pytest.fixture
def overridden(count_day, enter):
    count_day("2025-07-01", [1] * 7 + [None] + [0] * 15 + [1])
    ruling = {"method": "value", "estimate": -5, "reason": REASON}
    enter("day_override", date="2025-07-03", species="chinook", **ruling)


def test_an_export_needs_no_worker_and_keeps_text_as_text(overridden):
    rows = list(csv.DictReader(io.StringIO(export("daily", "--species", "king"))))
    assert [row["estimate"] for row in rows] == ["27.0", "", "-5.0"]
    assert rows[2]["override_reason"] == f"'{REASON}"
    as_json = json.loads(export("daily", "--species", "chinook", "--format", "json"))
    assert (as_json[1]["estimate"], as_json[2]["override_reason"]) == (None, REASON)


def test_a_workbook_has_typed_cells_and_no_formula(overridden, tmp_path):
    export("daily", "--species", "chinook", "--output", str(tmp_path / "daily.xlsx"))
    header, *_, last = load_workbook(tmp_path / "daily.xlsx")["daily"].rows
    cells = {name.value: cell for name, cell in zip(header, last, strict=True)}
    assert (cells["date"].value, cells["estimate"].value) == (datetime.datetime(2025, 7, 3), -5)
    assert (cells["override_reason"].value, cells["override_reason"].data_type) == (REASON, "s")


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["dayly"], "alder", "no table “dayly”.*daily"),
        (["daily"], "elder", "no station “elder”.*alder"),
        (["daily", "--species", "trout"], "alder", "no species “trout”.*chinook"),
        (["daily", "--output", "no/such/folder.csv"], "alder", "Cannot write"),
    ],
)
def test_mistakes_are_named(season, arguments, code, message):
    with pytest.raises(CommandError, match=message):
        export(*arguments, station=code)


def test_an_export_fails_rather_than_give_stale_numbers(season, count_day, monkeypatch):
    engine.recompute(season.pk)
    count_day("2025-07-01", [1] * 24)
    monkeypatch.setattr(tower, "expand", lambda *_: 1 / 0)
    with pytest.raises(CommandError, match="could not be brought up to date"):
        export("daily")


def test_a_page_gives_only_current_files(client, biologist, season, overridden, monkeypatch):
    monkeypatch.setattr(downloads, "WAIT_SECONDS", 0)
    monkeypatch.setattr(downloads, "request_recompute", lambda season_id: None)
    client.force_login(biologist)
    address = "/stations/alder/2025/results/daily.csv"
    assert "being brought up to date" in client.get(address, follow=True).text
    engine.recompute(season.pk)
    assert client.get(address).getvalue().decode("utf-8-sig") == export("daily")
