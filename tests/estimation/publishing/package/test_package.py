"""The finished dataset and the workbook, there and back."""

import hashlib
import io
import zipfile
from contextlib import contextmanager

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.db import transaction
from django.urls import reverse
from django.utils import timezone
from openpyxl import load_workbook

from estimation.engine import recomputing
from estimation.engine.registry import result_tables
from estimation.management.commands import demo
from estimation.models import Fit, FitRun
from estimation.publishing.package import context
from estimation.publishing.package.uploads import import_upload
from estimation.topics.surveys import demo as surveys
from fieldforms.access import season_url
from fieldforms.importers import files
from fieldforms.models import Season, Station, Version
from fieldforms.models.packages import PackageUpload
from fieldforms.models.past_series import SeriesKind
from fieldforms.services import stations
from fieldforms.services.past_series import Key, store_series
from fieldforms.services.sonar_banks import banks_of
from tests.support.fish import chena_1991, import_both

AWKWARD = ["=1+1", "'-2", 'Zoë said "go",\nthen left']


def run(*arguments):
    said = io.StringIO()
    call_command(*map(str, arguments), stdout=said, stderr=said)
    return said.getvalue()


def export(name, path, code="alder", year=2025):
    run("export", name, "--station", code, "--year", year, "--output", path)
    return path


def tables(season):
    results = recomputing.recompute(season.pk)
    assert not results.failures
    return {name: results.rows(table) for name, (_, table) in result_tables().items()}


@contextmanager
def elsewhere():
    """Another Upriver: whatever is stored in it is gone afterwards."""
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


@pytest.fixture
def tower_package(season, count_day, enter, configure, tmp_path):
    """A tower season with edits, a conflict, history and a fit: its package, and what it held."""
    with elsewhere():
        configure(max_gap_days=2)
        for day in (1, 2, 4):
            entries = count_day(f"2025-07-0{day}", [hour * day % 5 - 1 for hour in range(24)])
        for entry, text in zip(entries, AWKWARD, strict=False):
            enter("tower_count", record_id=entry.id, comment=text, net={"pink": 1})
        enter("tower_count", record_id=entries[5].id, voided=True)
        enter("tower_count", date="2025-07-01", hour=3, up={"chinook": 40})
        for year in range(2019, 2023):
            days = {f"{year}-07-{d:02}": [d * (year % 7 + 1), "visual"] for d in range(1, 21)}
            series = {Key("alder", "chinook", year): days}
            store_series(kind=SeriesKind.DAILY, series=series, source="past.csv")
        now = timezone.now()
        times = {"requested_at": now, "alive_at": now}
        fitting = FitRun.objects.create(season=season, state="finished", **times)
        stored = {"state": "converged", "started_at": now, "revision": 1, "output": {"x": [0.1]}}
        for _ in range(2):
            Fit.objects.create(season=season, run=fitting, model="toy", **stored)
        assert [fit["output"] for fit in context.fits(season)] == [{}, {"x": [0.1]}]
        path = export("package", tmp_path / "tower.zip")
        assert export("package", tmp_path / "again.zip").read_bytes() == path.read_bytes()
        return path, held(Season.objects.get())


def held(season):
    edits = Version.objects.values_list("record_id", "number", "values", "author", "at", "state")
    review = season.conflicts.values_list("id", "offered"), season.flags.values_list("message")
    kept = list(edits), *map(list, review), context.history(season), context.fits(season)
    return tables(season), season.protocol, kept


def test_a_tower_season_comes_back_whole_and_its_package_is_valid(tower_package, season):
    from frictionless import validate

    path, before = tower_package
    report = validate(path.name, basepath=str(path.parent))
    assert report.valid, report.flatten(["title", "message"])
    assert {"records-tower-counts", "results-daily", "season-edits", "data-map"} <= {
        task.name for task in report.tasks
    }
    assert "nothing was stored" in run("import", "package", path, "--dry-run")
    assert not Version.objects.exists()
    assert "every result table agrees" in run("import", "package", path)
    assert held(Season.objects.get()) == before
    with pytest.raises(CommandError, match="has records already"):
        run("import", "package", path)
    with pytest.raises(CommandError, match="here already, under another station"):
        run("import", "package", path, "--station", "copy")


def test_a_released_mark_recapture_season_comes_back_from_the_page(
    db, tmp_path, client, administrator
):
    with elsewhere():
        import_both(tmp_path, chena_1991())
        run("finalize", "--station", "alder", "--year", 2025, "--note", "Done")
        before = tables(Season.objects.get())
        content = export("package", tmp_path / "fish.zip").read_bytes()
    client.force_login(administrator)
    reply = client.post("/setup/package/", {"file": SimpleUploadedFile("fish.zip", content)})
    assert "Importing a finished dataset" in client.get(reply.url).text
    assert not Season.objects.exists()
    for _ in range(2):
        import_upload(str(PackageUpload.objects.get().id))
    season = Season.objects.get()
    assert client.get(reply.url).url == season_url("dashboard", season)
    assert (season.last_release, season.is_open) == (1, True)
    assert season.last_entry_at == Version.objects.last().at
    assert before["mark-recapture"]
    assert tables(season) == before
    address = "/stations/alder/2025/exports/package.zip?release=1"
    assert client.get(address).getvalue() == content


@pytest.mark.one_stack
def test_a_survey_season_brings_the_other_years_that_it_rests_on(
    db, tmp_path, monkeypatch, client, administrator
):
    monkeypatch.setattr(demo, "modules_of", lambda kind: [surveys])
    with elsewhere():
        run("demo")
        latest, earlier, *_ = Season.objects.all()
        paths = [
            export("package", tmp_path / f"{each.year}.zip", surveys.STATION, each.year)
            for each in (latest, earlier)
        ]
        before = tables(latest)
    assert len({row["year"] for row in before["survey-series"]}) > 2
    assert "as summaries without records" in run("import", "package", paths[0])
    assert tables(Season.objects.get(year=latest.year)) == before
    stations.set_role(station=Station.objects.get(), user=administrator, role="biologist")
    client.force_login(administrator)
    for route in ("dashboard", "surveys", "releases", "downloads"):
        address = reverse(route, args=[surveys.STATION, earlier.year])
        assert "Summary only" in client.get(address).text
    assert "every result table agrees" in run("import", "package", paths[1])
    assert tables(Season.objects.get(year=latest.year)) == before


def altered(path, member, old, new, *, checksums):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert old in parts[member]
    was, parts[member] = parts[member], parts[member].replace(old, new, 1)
    if checksums:
        digests = (hashlib.sha256(each).hexdigest().encode() for each in (was, parts[member]))
        parts["SHA256SUMS"] = parts["SHA256SUMS"].replace(*digests)
    with zipfile.ZipFile(changed := path.with_name("changed.zip"), "w") as archive:
        for name, content in parts.items():
            archive.writestr(f"unpacked/{name}", content)
    return changed


def test_an_altered_package_is_refused_and_nothing_is_stored(tower_package, monkeypatch):
    path, _ = tower_package
    counts, edits = "records/tower-counts.csv", "season/edits.csv"
    for member, old, new, checksums, message in (
        (counts, b",-1,", b",-7,", False, "tower-counts.csv” does not match its checksum"),
        (counts, b",-1,", b",-7,", True, "does not agree with the edit history"),
        (edits, b'""hour"": 3', b'""hour"": 33', True, "edits.csv, row 5 .*between 0 and 23"),
        (edits, b"tower_count", b"no_such_form", True, "row 2 .*no_such_form"),
        ("season/settings.csv", b"max_gap_days,", b"max_gap_days,,", True, "settings.csv, line"),
        ("context/fits.json", b'"converged"', b'"splendid"', True, "fits.json cannot be read"),
        ("datapackage.json", b'version": 1', b'version": 2', True, "newer Upriver"),
    ):
        with pytest.raises(CommandError, match=message):
            run("import", "package", altered(path, member, old, new, checksums=checksums))
    path.with_name("short.zip").write_bytes(path.read_bytes()[:-500])
    with pytest.raises(CommandError, match="cut short"):
        run("import", "package", path.with_name("short.zip"))
    monkeypatch.setattr(files, "MOST_UNPACKED_BYTES", 10_000)
    with pytest.raises(CommandError, match="unpacks to more than"):
        run("import", "package", path)
    assert not Version.objects.exists()


def test_only_the_stations_biologist_imports_into_it(tower_package, client, outsider):
    client.force_login(outsider)
    with tower_package[0].open("rb") as file:
        reply = client.post("/setup/package/", {"file": file})
    import_upload(str(PackageUpload.objects.get().id))
    assert "not a biologist at a station" in client.get(reply.url).text
    assert not Version.objects.exists()


def test_the_workbooks_tower_sheets_import_to_the_same_estimates(
    season, count_day, enter, tmp_path
):
    for day in (1, 2, 3):
        entries = count_day(f"2025-07-0{day}", [hour * day % 5 - 1 for hour in range(23)])
    changes = {"missed": True}, {"clarity": 4}, {"net": {"chum": None}}, {"clarity": None}
    for entry, change in zip(entries[::6], changes, strict=True):
        enter("tower_count", record_id=entry.id, **change)
    enter("tower_count", date="2025-07-02", hour=23, up={"chinook": 5}, down={"chinook": 7})
    book = export("workbook", tmp_path / "season.xlsx")
    sheets = ["--clarity", book, "--counts", f"chinook={book}", "--counts", f"chum={book}"]
    run("import", "tower", "--create", "--station", "copy", "--year", 2025, *sheets)
    ours, copied = tables(season), tables(Season.objects.get(station__code="copy"))
    for name in ("daily", "season", "shift-estimates"):
        assert ours[name] == copied[name]
    for sheet in load_workbook(book):
        assert sheet.freeze_panes == "A2"
        assert (
            sheet.title == "columns"
            or "preliminary"
            in {cell for row in sheet.iter_rows(max_row=2, values_only=True) for cell in row}
            or sheet.max_row == 1
        )


def test_a_later_sonar_bank_alters_no_season_that_is_reopened_or_imported(season, enter, tmp_path):
    def add_bank(code):
        stations.create_site(station=season.station, kind="sonar_bank", code=code)

    def banks():
        return [bank.code for bank in banks_of(Season.objects.get(pk=season.pk))]

    where = ("--station", "alder", "--year", 2025)
    with elsewhere():
        add_bank("left")
        enter("sonar_count", site="left", date="2025-07-02", hour=1, up=3)
        run("finalize", *where, "--note", "Unsigned")
        package = export("package", tmp_path / "alder.zip")
        add_bank("right")
        run("reopen", *where, "--reason", "A slip")
        assert banks() == ["left"]
    add_bank("right")
    assert "every result table agrees" in run("import", "package", package)
    assert banks() == ["left"]
