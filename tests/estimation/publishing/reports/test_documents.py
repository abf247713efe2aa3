import base64
import html
import io
import re
from xml.etree import ElementTree

import docx
import pytest
from django.core.management import CommandError, call_command

from estimation.engine import recomputing
from estimation.publishing.reports import pictures
from estimation.publishing.reports.season import season_report
from estimation.publishing.reports.update import daily_update
from estimation.publishing.reports.word import as_word
from estimation.web.documents import cells
from estimation.web.documents.blocks import Document, Grid
from estimation.web.drawing import charts
from fieldforms.errors import Refused
from fieldforms.models import SiteKind
from fieldforms.services import stations

MARKUP = '<b onclick="x">Å & </w:t>{{ 7 }}'


def text_of(document):
    parts = []
    for block in document.blocks:
        parts += [getattr(block, name, "") for name in ("text", "caption", "note")]
        parts += getattr(block, "items", [])
        parts += [" | ".join(t for t, _ in line) for _, line in getattr(block, "lines", [])]
    return "\n".join(parts)


@pytest.fixture
def counted(count_day, configure):
    configure(species=["chinook"], goals={"chinook": [100, 400]})
    count_day("2025-07-01", [1] * 24)
    count_day("2025-07-02", [2] * 24)


def test_html_and_word_say_the_same_and_keep_markup_as_text(station, counted, export):
    station.name = MARKUP
    station.save()
    page = export("report", "html").decode()
    word = docx.Document(io.BytesIO(export("report", "docx")))
    paragraphs = ["".join(p._p.xpath(".//w:t/text()")) for p in word.paragraphs]

    assert "<b " not in page
    assert not re.search(r'<script|<link|(src|href)="(?!data:)', page)
    plain = html.unescape(re.sub(r"<[^>]+>", "", page))
    assert [text for text in paragraphs if text not in plain] == []
    assert paragraphs[0] == f"{MARKUP}, 2025: season report"
    assert paragraphs[2].startswith("Preliminary.")
    assert "216 Chinook came upriver" in plain
    assert len(word.tables) == page.count("<table>")
    assert ["Jul 2", "Tower", "48", "24", "3", "144", "0", "216"] in [
        [cell.text for cell in row.cells] for table in word.tables for row in table.rows
    ]
    totals = [row.cells[0].paragraphs[0] for row in word.tables[0].rows]
    assert [each.paragraph_format.keep_with_next for each in totals] == [True, None]
    images = re.findall(r"base64,([^\"]+)", page)
    assert len(images) == len(word.inline_shapes) >= 3
    assert "Goal: 100 to 400" in "".join(
        text for i in images for text in ElementTree.fromstring(base64.b64decode(i)).itertext()
    )


def test_tables_and_figures_are_numbered_in_order_and_cited(season, counted):
    report = season_report(recomputing.recompute(season.pk))
    for kind in ("table", "figure"):
        numbers = [block.number for block in report.blocks if block.kind == kind]
        assert numbers == list(range(1, len(numbers) + 1))
    assert "(Table 2; Figures 1 and 2)." in text_of(report)


def test_a_record_that_was_voided_and_brought_back_is_not_called_edited(season, count_day, enter):
    first, second, _ = count_day("2025-07-01", [1] * 3)[:3]
    enter("tower_count", record_id=first.id, clarity=3)
    for voided in (True, False):
        enter("tower_count", record_id=second.id, voided=voided)
    assert "Tower count | 3 | 1 | 0" in text_of(season_report(recomputing.recompute(season.pk)))


def test_long_phrases_do_not_squeeze_a_word_tables_numbers():
    fields = [cells.count("SE", "se"), *(cells.text("Note", "note") for _ in range(4))]
    document = Document("Title", "", "", "")
    document.add(Grid("", fields, [{"se": 11924, "note": "a long phrase " * 9}]))
    (table,) = docx.Document(io.BytesIO(as_word(document))).tables
    assert table.columns[0].width.inches > 0.6


def test_an_empty_season_has_both_documents(season):
    results = recomputing.recompute(season.pk)
    assert "There is no estimate of escapement." in text_of(season_report(results))
    assert "No entry has been made." in text_of(daily_update(results))


def test_a_season_of_fish_reports_its_experiment_and_composition(season, enter):
    for n in range(12):
        fish = {"species": "chinook", "sex": ("male", "female")[n % 2], "length": 700 + 10 * n}
        enter("fish", date="2025-07-01", event="marking", tag=f"T{n}", **fish)
        tag = f"T{n}" if n < 8 else None
        enter("fish", date="2025-08-01", event="recovery", tag=tag, age="1.3", **fish)
    results = recomputing.recompute(season.pk)
    report = text_of(season_report(results))
    # Chapman: 13 × 13 / 9 − 1.
    assert "All | Chapman | 12 | 12 | 8 | 18 |" in report
    assert "Females made up 50.0%" in report
    assert "Potential egg production" in report
    assert "Daily passage" not in report
    assert "later examined 12, of which 8 had marks" in text_of(daily_update(results))


def test_a_surveyed_river_gets_its_peaks_in_the_update(season, station, enter):
    stations.create_site(station=station, code="fork", name="North Fork", kind=SiteKind.TRIBUTARY)
    enter("survey", site="fork", date="2025-08-05", species="chinook", live=40)
    results = recomputing.recompute(season.pk)
    for write in (daily_update, season_report):
        assert "North Fork | 1 | 40 | Aug 5" in text_of(write(results))


def test_a_manager_opens_and_downloads_the_update_but_not_the_report(
    client, api, season, manager, counted
):
    recomputing.recompute(season.pk)
    client.force_login(manager)
    page = client.get("/stations/alder/2025/update/").text
    assert "216 Chinook" in page
    links = re.findall(r'href="([^"]*exports/daily-update[^"]*)"', page)
    assert [client.get(link).status_code for link in links] == [200, 200]
    assert client.get("/stations/alder/2025/exports/report.html").status_code == 403
    from_api = api(manager).get("/api/v1/stations/alder/seasons/2025/exports/daily-update.html")
    assert b"216 Chinook" in from_api.getvalue()


def test_the_update_keeps_its_numbers_if_its_figure_fails(
    client, season, manager, count_day, monkeypatch, tmp_path
):
    count_day("2025-07-09", [3] * 24)
    results = recomputing.recompute(season.pk)
    monkeypatch.setattr(pictures, "PAINTER", tmp_path / "missing.py")
    with pytest.raises(Refused, match="could not be drawn"):
        pictures.pictures([charts()["daily"].spec(results, "chinook")], "svg")
    client.force_login(manager)
    page = client.get("/stations/alder/2025/update/").text
    assert "could not be drawn" in page
    assert "216 Chinook" in page


def test_a_final_season_names_its_release(client, station, counted, export):
    call_command("finalize", "--station", "alder", "--year", "2025", "--note", "Not signed off.")
    for name in ("report", "daily-update"):
        page = export(name, "html").decode()
        assert "<strong>Release 1.</strong>" in page
        assert "Preliminary." not in page
    station.public_choices.create(public=True)
    assert client.get("/public/alder/counts.json").json()["STATUS"] == "release 1"


def test_an_unknown_species_is_refused(export):
    with pytest.raises(CommandError, match="has no species “trout”"):
        export("report", "html", "--species", "trout")


DAY = {"date": "2025-07-01"}
FISH = DAY | {"species": "chinook"}
THIN_SEASONS = {
    "one count": [("tower_count", DAY | {"hour": 3, "up": {"chinook": 4}})],
    "sonar alone": [("sonar_recording", DAY | {"site": "left", "time": "1:00", "targets": "700"})],
    "a bare fish": [("fish", FISH)],
    "one female": [("fish", FISH | {"sex": "female", "length": 800, "age": "1.4"})],
    "marking alone": [("fish", FISH | {"event": "marking", "tag": "1"})],
    "no recapture": [
        ("fish", FISH | {"event": "marking", "tag": "1"}),
        ("fish", FISH | {"event": "recovery"}),
    ],
    "a head": [("cwt_head", FISH | {"cinch": "1", "tag_status": "1", "tag_code": "043803"})],
    "an unfinished set": [("net_set", DAY | {"site": "net", "start_time": "09:00"})],
    "a survey with no count": [("survey", FISH | {"site": "fork"})],
}


@pytest.mark.parametrize("records", THIN_SEASONS.values(), ids=THIN_SEASONS)
def test_a_season_that_has_barely_begun_is_worded_without_holes(season, station, enter, records):
    for code, kind in (("left", "sonar_bank"), ("net", "net"), ("fork", "tributary")):
        stations.create_site(station=station, code=code, kind=SiteKind(kind))
    for form, values in records:
        enter(form, **values)
    results = recomputing.recompute(season.pk)
    for write in (season_report, daily_update):
        document = write(results)
        assert not re.search(r"\b(None|nan)\b", text_of(document))
        prose = [block.text for block in document.blocks if block.kind == "paragraph"]
        prose += [item for block in document.blocks for item in getattr(block, "items", ())]
        assert [text for text in prose if " – " in text or " –." in text] == []
