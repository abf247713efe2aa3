"""A camp's SQLite, backed up while it serves, is restored into PostgreSQL. All real processes."""

import json
import sqlite3
import zipfile
from contextlib import closing

import pytest

from tests.support.faults import Tablets
from tests.support.installation import Stack, wait_for
from tests.support.private_servers import postgres_programs, private_postgres

pytestmark = pytest.mark.one_stack


@pytest.fixture
def camp(tmp_path):
    with Stack().installation(tmp_path / "camp") as installation:
        yield installation


@pytest.fixture
def office(tmp_path):
    if not postgres_programs():
        pytest.skip("The PostgreSQL server is not installed.")
    with (
        private_postgres(tmp_path) as postgres,
        Stack(postgres.url).installation(tmp_path / "office") as installation,
    ):
        yield installation


def has_results(camp):
    with closing(sqlite3.connect(camp.home / "upriver.sqlite3")) as database:
        return database.execute("SELECT 1 FROM estimation_result WHERE revision > 0").fetchall()


def tables(path):
    """A backup's rows, less the epochs."""
    with zipfile.ZipFile(path) as archive:
        return {
            table["model"]: [
                dict(zip(table["columns"], json.loads(line), strict=True)) | {"epoch": None}
                for line in archive.read(f"tables/{table['model']}.jsonl").splitlines()
            ]
            for table in json.loads(archive.read("manifest.json"))["tables"]
        }


def test_tablets_resend_what_a_backup_made_in_mid_stream_lacks(camp, office, tmp_path):
    tablets, path = Tablets(camp, count=1), tmp_path / "camp.zip"
    camp.start()
    with tablets.writing():
        wait_for(lambda: has_results(camp), "the first estimates")
        camp.run("backup", "--output", path)
        tablets.wait_for_saves(4)
    last = tablets.pull()
    assert "in use" in camp.run("restore", path, "--replace", check=False).stderr
    camp.stop()
    before = tables(path)
    saved = len(before["fieldforms.receipt"])
    assert len(before["fieldforms.version"]) == saved, "The tables are of different moments."

    office.run("restore", path)
    assert all(before[name] for name in ("estimation.result", "estimation.fit"))
    assert before["fieldforms.releasefile"]
    assert tables(office.run("backup").stdout.strip()) == before
    tablets.installation = office.start()
    # The epoch must be enough: this cursor is one that the restored server could have given.
    assert tablets.pull(since=1, epoch=last["epoch"])["restored"]
    sent = tablets.acknowledged
    answers = [
        answer["status"]
        for start in range(0, len(sent), 500)
        for answer in tablets.push(*sent[start : start + 500]).json()["results"]
    ]
    assert 0 < saved < len(sent)
    assert answers == ["already_applied"] * saved + ["applied"] * (len(sent) - saved)
    tablets.audit()
    assert "in use" in office.run("restore", path, "--replace", check=False).stderr
    assert not tablets.pull(since=1, epoch=tablets.pull()["epoch"])["restored"]
