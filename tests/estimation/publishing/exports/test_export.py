import csv
import datetime
import io
import json

import pytest
from django.core.management import CommandError, call_command
from openpyxl import load_workbook

from estimation.engine import dispatch, recomputing
from estimation.publishing.exports import registry, serving
from estimation.publishing.exports.writers import csv_cell, csv_text
from estimation.topics.tower import analysis as tower
from fieldforms.models import Token
from fieldforms.services.changes import COMMAND_LINE
from fieldforms.services.stations import create_season
from fieldforms.services.writing import save_record

REASON = "=HYPERLINK(1) é"


def export(*arguments, station="alder", year="2025"):
    out = io.StringIO()
    call_command("export", *arguments, "--station", station, "--year", year, stdout=out)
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


def test_a_sheet_shows_its_text_and_prints_under_its_headings(overridden, tmp_path):
    export("day-overrides", "--output", str(tmp_path / "days.xlsx"))
    sheet = load_workbook(tmp_path / "days.xlsx")["day-overrides"]
    (reason,) = (cell for cell in sheet[2] if cell.value == REASON)
    assert sheet.column_dimensions[reason.column_letter].width > len(REASON)
    assert [cell.alignment.horizontal for cell in sheet[1][:2]] == ["right", None]
    assert (sheet.print_title_rows, sheet.sheet_properties.pageSetUpPr.fitToPage) == ("$1:$1", True)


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
        (["daily", "--date-from", "July"], "alder", "date_from: “July” is not a date"),
        (["daily", "--where", "colour=red"], "alder", "not by colour.*species"),
        (["daily", "--output", "daily.zip"], "alder", "comes as csv or json or xlsx"),
        (["fish", "--state", "lost"], "alder", "voided, contested or all"),
        (["daily", "--output", "no/such/folder.csv"], "alder", "Cannot write"),
    ],
)
def test_mistakes_are_named(season, arguments, code, message):
    with pytest.raises(CommandError, match=message):
        export(*arguments, station=code)


def test_an_export_fails_rather_than_give_stale_numbers(season, count_day, monkeypatch):
    recomputing.recompute(season.pk)
    count_day("2025-07-01", [1] * 24)
    monkeypatch.setattr(tower, "expand", lambda *_: 1 / 0)
    with pytest.raises(CommandError, match="could not be brought up to date"):
        export("daily")


def test_a_page_gives_only_current_files(client, biologist, season, overridden, monkeypatch):
    monkeypatch.setattr(serving, "WAIT_SECONDS", 0)
    monkeypatch.setattr(dispatch, "request_recompute", lambda season_id: None)
    client.force_login(biologist)
    address = "/stations/alder/2025/exports/daily.csv"
    assert "being brought up to date" in client.get(address, follow=True).text
    recomputing.recompute(season.pk)
    assert client.get(address).getvalue().decode("utf-8-sig") == export("daily")


def table(*arguments, **season):
    return list(csv.DictReader(io.StringIO(export(*arguments, **season))))


def test_records_have_a_column_for_each_species_and_blank_is_not_zero(enter):
    enter("tower_count", date="2025-07-01", hour=3, up={"chinook": 0, "pink": 2}, down={"pink": 5})
    gone = enter("tower_count", date="2025-07-01", hour=1, up={"chum": 1})
    enter("tower_count", record_id=gone.id, voided=True)
    (row,) = table("tower-counts")
    assert (row["up_chinook"], row["up_chum"], row["passage_pink"]) == ("0", "", "-3")
    assert (row["station"], row["season"], row["data_status"]) == ("alder", "2025", "preliminary")
    assert [r["record_state"] for r in table("tower-counts", "--state", "all")] == [
        "voided",
        "active",
    ]
    assert "up_chinook" not in table("tower-counts", "--species", "pink")[0]


def test_a_table_is_filtered_over_several_seasons(station, enter):
    form = enter("fish", date="2025-07-02", species="chinook", sex="female").form
    for year in (2021, 2023):
        season = create_season(station=station, year=year)
        values = {"date": f"{year}-07-01", "species": "chum"}
        save_record(season=season, actor=COMMAND_LINE, form=form, values=values)

    def years(*filters, year="all"):
        return [int(row["season"]) for row in table("fish", *filters, year=year)]

    assert years() == [2021, 2023, 2025]
    assert years(year="2020-2024") == years("--species", "Chum") == [2021, 2023]
    assert years("--date-from", "2023-07-01", "--date-to", "2025-07-01") == [2023]
    assert years("--where", "sex=Female", year="2021,2025") == [2025]
    with pytest.raises(CommandError, match="no 2022 season"):
        years(year="2022")


def test_ages_and_tag_codes_stay_text_and_accents_are_marked(enter, tmp_path):
    enter("fish", date="2025-07-02", species="chinook", age="1.3", tag="0012", crew="Zoë")
    export("fish", "--output", str(tmp_path / "fish.xlsx"))
    header, row = load_workbook(tmp_path / "fish.xlsx")["fish"].values
    cells = dict(zip(header, row, strict=True))
    assert (cells["age"], cells["total_age"], cells["crew"]) == ("1.3", 5, "Zoë")
    assert isinstance(cells["tag"], str)
    export("fish", "--output", str(tmp_path))
    assert (tmp_path / "alder-2025-fish-preliminary.csv").read_bytes().startswith(b"\xef\xbb\xbf")


@pytest.mark.parametrize("text", ["=1+1", "-", "'=1", "''@a", "'plain", "a=b", "\t=1"])
def test_the_apostrophe_can_always_be_taken_off(text):
    assert csv_cell(text)[0] not in "=+-@\t"
    assert csv_text(csv_cell(text)) == text


def test_every_table_downloads_with_a_read_only_token(api, biologist, crew, season, overridden):
    recomputing.recompute(season.pk)
    client, address = api(biologist, Token.Purpose.READ), "/api/v1/stations/alder/seasons/2025/"
    listed = client.get(f"{address}exports/").json()
    assert {"daily", "tower-counts", "fish"} <= {each["name"] for each in listed}
    for name, each in registry.exports().items():
        if each.columns and each.shelf != registry.Shelf.REPORTS:
            response = client.get(f"{address}exports/{name}.csv", HTTP_ACCEPT="text/csv")
            header = next(csv.reader(io.StringIO(response.getvalue().decode())))
            assert len(set(header)) == len(header), name
            assert header[-1] == "data_status"
            assert "preliminary.csv" in response["Content-Disposition"]
    assert client.get(f"{address}exports/daily.csv?speces=chum").status_code == 400
    assert api(crew).get(f"{address}exports/daily.csv").status_code == 403


def test_a_slow_export_is_left_to_a_worker(api, biologist, overridden, monkeypatch):
    sent = []
    monkeypatch.setattr(registry, "LARGE", 0)
    monkeypatch.setattr(serving, "WAIT_SECONDS", 0)
    monkeypatch.setattr(serving.prepare, "apply_async", lambda key, queue: sent.append(*key))
    client = api(biologist)
    address = "/api/v1/stations/alder/seasons/2025/exports/tower-counts.xlsx"
    assert [client.get(address).status_code for _ in range(2)] == [503, 503]
    serving.prepare(*sent)
    assert load_workbook(io.BytesIO(client.get(address).getvalue()))["tower-counts"].max_row == 24
