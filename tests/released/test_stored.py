"""What users stored with a release opens whole in today's code."""

import io
import json
import zipfile

import pytest
from django.core.management import call_command

from fieldforms.models import Season, Token
from fieldforms.services.accounts import issue_token
from tests.released import reading
from tests.released.comparing import assert_kept, load, unpack_database
from tests.released.reading import FINAL, STATION
from tests.support.installation import ROOT, Installation


def assert_reads_as_released(installation, release):
    """Both seasons, then the tablet's carried file, then the entries that were held."""
    released, output = load(release, "contents"), installation.home / "contents.json"
    arguments = (released.pop("token"), str(release / "tablet.json"), str(output))
    script = f"from tests.released.reading import save_installation; save_installation{arguments}"
    installation.run("shell", "--no-imports", "--command", script, cwd=ROOT)
    assert_kept(released, json.loads(output.read_text()), "contents")


@pytest.mark.one_stack
def test_a_released_sqlite_database_opens(release, tmp_path):
    unpack_database(release, tmp_path)
    assert_reads_as_released(Installation(tmp_path, {}), release)


def test_a_released_backup_restores(release, installation):
    # It builds the release's own tables and migrates them, so on PostgreSQL it is the upgrade too.
    installation.run("restore", release / "backup.zip")
    assert_reads_as_released(installation, release)


def without_status(records):
    """An imported season is open, so its rows say `preliminary`."""
    return {
        name: {key: row | {"data_status": "preliminary"} for key, row in rows.items()}
        for name, rows in records.items()
    }


def test_a_released_dataset_imports_and_keeps_its_released_numbers(release, biologist, settings):
    settings.ALLOWED_HOSTS = ["localhost"]
    call_command("import", "package", str(release / "dataset.zip"), stderr=io.StringIO())
    season = Season.objects.get(station__code=STATION, year=FINAL)
    assert season.last_release == 1
    _, secret = issue_token(user=biologist, name="Script", purpose=Token.Purpose.READ)
    client, released = reading.client_with(secret), load(release, "contents")["final"]

    records = without_status(released["entered"]["records"])
    assert_kept(records, reading.records(client, FINAL), "dataset/records")
    assert_kept(released["fixed"], reading.fixed_by_the_plans(client, FINAL), "dataset/fixed")
    history = reading.history(client, FINAL)
    for name in ("edits", "flags", "conflicts", "setting-changes"):
        rows = [
            row | {"data_status": "preliminary"} for row in released["entered"]["history"][name]
        ]
        assert_kept(rows, history[name], f"dataset/{name}")

    with zipfile.ZipFile(release / "dataset.zip") as dataset:
        tables = [path for path in dataset.namelist() if path.startswith("results/")]
        assert "results/season.csv" in tables
        for path in tables:
            address = f"{reading.api(FINAL)}/exports/{path.removeprefix('results/')}?release=1"
            assert client.get(address).getvalue() == dataset.read(path), path
