"""On whichever database the tests run."""

import hashlib
import io
import json
import os
import time
import zipfile
from contextlib import nullcontext
from uuid import uuid4

import pytest
from django.apps import apps
from django.contrib.auth.models import User
from django.core.management import CommandError, call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from config import tasks
from config.backup import daily, restoring, writing
from config.backup.schema import Schema
from estimation import engine
from fieldforms.models import Season, Station
from fieldforms.models.publishing import PublicChoice
from fieldforms.services.changes import COMMAND_LINE
from fieldforms.services.photos import add_photo
from tests.support.audit import add_a_fit_and_a_release
from tests.support.photos import picture

pytestmark = pytest.mark.django_db(transaction=True)


def run(*arguments):
    out = io.StringIO()
    call_command(*map(str, arguments), stdout=out, stderr=out)
    return out.getvalue()


def everything():
    def plain(row):
        return {k: bytes(v) if isinstance(v, memoryview) else v for k, v in row.items()}

    return {
        model._meta.label: list(map(plain, model._base_manager.order_by("pk").values()))
        for model in apps.get_models(include_auto_created=True)
    }


def rewrite(path, change):
    """Alter a backup's manifest and members, leaving it a sound ZIP."""
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(members.pop("manifest.json"))
    change(manifest, members)
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in (members | {"manifest.json": json.dumps(manifest)}).items():
            archive.writestr(name, content)


@pytest.fixture(autouse=True)
def home(settings, tmp_path, monkeypatch):
    # A thread of an earlier test may still be connected. test_camp_to_server.py tries this guard.
    monkeypatch.setattr(restoring, "_sole_use", nullcontext)
    settings.UPRIVER_HOME = tmp_path
    return tmp_path


@pytest.fixture
def saved(season, enter, tmp_path):
    count = enter("tower_count", date="2025-07-14", hour=3, up={"chinook": 4})
    enter("tower_count", record_id=count.id, up={"chinook": 5})
    of_count = {"season": season, "form": count.form, "record_id": count.id}
    add_photo(**of_count, actor=COMMAND_LINE, id=uuid4(), original=picture())
    run("backup", "--output", tmp_path / "saved.zip")
    return tmp_path / "saved.zip"


def test_every_row_comes_back_but_the_epoch_and_the_replaced_data_are_kept(
    season, enter, saved, home
):
    engine.recompute(season.pk)
    add_a_fit_and_a_release()
    run("backup", "--output", saved)
    before = everything()
    enter("tower_count", date="2025-07-14", hour=4, up={"chinook": 9})

    run("restore", saved, "--replace")

    after = everything()
    assert after["fieldforms.Season"][0].pop("epoch") != before["fieldforms.Season"][0].pop("epoch")
    assert after == before
    assert User.objects.create_user("later").pk > max(row["id"] for row in before["auth.User"])
    (safety_copy,) = (home / "backups").glob("before-restore-*.zip")
    with zipfile.ZipFile(safety_copy) as archive:
        assert len(archive.read("tables/fieldforms.towercount.jsonl").splitlines()) == 2


@pytest.mark.one_stack
def test_a_backup_from_before_a_migration_is_brought_up_to_date(saved):
    def go_back(manifest, members):
        graph = MigrationExecutor(connection).loader.graph
        later = graph.backwards_plan(("fieldforms", "0010_public_choice"))
        kept = set(manifest["migrations"]) - {f"{app}.{name}" for app, name in later}
        old = Schema(kept, source="")
        manifest["migrations"] = sorted(kept)
        manifest["tables"] = [t for t in manifest["tables"] if t["model"] in old.models]
        for table in manifest["tables"]:
            name = f"tables/{table['model']}.jsonl"
            columns = [field.attname for field in old.models[table["model"]]._meta.fields]
            rows = [
                dict(zip(table["columns"], json.loads(line), strict=True))
                for line in members[name].splitlines()
            ]
            members[name] = "".join(json.dumps([r[c] for c in columns]) + "\n" for r in rows)
            table.update(columns=columns, sha256=hashlib.sha256(members[name].encode()).hexdigest())

    rewrite(saved, go_back)
    run("restore", saved, "--replace")
    assert Season.objects.get().revision >= 2
    assert not PublicChoice.objects.exists()


def alter_a_count(manifest, members):
    name = "tables/fieldforms.towercount.jsonl"
    members[name] = members[name].replace(b'"chinook":5', b'"chinook":6')


def lose_the_stations(manifest, members):
    members["tables/fieldforms.station.jsonl"] = b""
    (table,) = (t for t in manifest["tables"] if t["model"] == "fieldforms.station")
    table.update(rows=0, sha256=hashlib.sha256().hexdigest())


def test_a_backup_that_cannot_be_trusted_changes_nothing(saved):
    before, sound = everything(), saved.read_bytes()
    for change, cause in [
        (alter_a_count, "fieldforms.towercount .*checksum"),
        (lambda manifest, members: members.popitem(), "damaged"),
        (lambda manifest, members: manifest["tables"].pop(), "damaged"),
        (lambda manifest, members: manifest.update(format="other"), "not an Upriver backup"),
        (lambda manifest, members: manifest.update(version=2), "later Upriver"),
        (lambda manifest, members: manifest["migrations"].append("fieldforms.9999"), "later"),
        (lose_the_stations, "inconsistent"),
    ]:
        saved.write_bytes(sound)
        rewrite(saved, change)
        with pytest.raises(CommandError, match=cause):
            run("restore", saved, "--replace")
    saved.write_bytes(sound[:-100])
    with pytest.raises(CommandError, match="cut short"):
        run("restore", saved, "--replace")
    assert everything() == before


@pytest.mark.one_stack
def test_data_are_replaced_only_when_asked(saved):
    before = everything()
    assert "is sound" in run("restore", saved, "--dry-run", "--replace")
    with pytest.raises(CommandError, match="--replace"):
        run("restore", saved)
    assert everything() == before


@pytest.mark.one_stack
def test_a_failed_backup_leaves_the_earlier_one_and_no_other_file_is_overwritten(saved, home):
    earlier, notes = saved.read_bytes(), home / "notes.txt"

    def interrupt(rows):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        writing.save_backup(path=saved, progress=interrupt)
    assert (list(home.glob("*saved*")), saved.read_bytes()) == ([saved], earlier)
    notes.write_text("Mine")
    with pytest.raises(CommandError, match="not a backup"):
        run("backup", "--output", notes)
    with zipfile.ZipFile(notes, "w") as dataset:
        dataset.writestr("datapackage.json", "{}")
    with pytest.raises(CommandError, match="not a backup"):
        run("backup", "--output", notes)
    assert "Backed up" in run("backup", "--output", saved)


@pytest.mark.one_stack
def test_one_backup_is_made_a_day_and_only_the_oldest_daily_ones_go(settings, monkeypatch):
    settings.UPRIVER_DAILY_BACKUPS = 2
    monkeypatch.setattr(tasks.make_backup, "apply_async", lambda queue: tasks.make_backup())
    names = ["daily-20250701.zip", "daily-20250702.zip", "upriver-20250601.zip"]
    for path in (writing.backup_folder() / name for name in names):
        path.touch()
        os.utime(path, (time.time() - 25 * 3600,) * 2)
    assert not daily.is_due(), "An empty database would push out the good backups."
    Station.objects.create(code="alder")
    tasks.check_backup()
    assert not daily.is_due()
    today, yesterday = daily.kept()
    assert yesterday.name == names[1]
    assert (writing.backup_folder() / names[2]).exists()
    assert "is sound" in run("restore", today, "--dry-run")


@pytest.mark.one_stack
def test_only_an_administrator_with_the_password_downloads_it(client, administrator, crew, home):
    for user in (crew, administrator):
        user.set_password("a-long-password")
        user.save()
    client.force_login(crew)
    assert client.post("/setup/backup/", {"password": "a-long-password"}).status_code == 403
    client.force_login(administrator)
    assert b"not your password" in client.post("/setup/backup/", {"password": "wrong"}).content
    path = home / "download.zip"
    path.write_bytes(client.post("/setup/backup/", {"password": "a-long-password"}).getvalue())
    assert "is sound" in run("restore", path, "--dry-run")
    with zipfile.ZipFile(path) as archive:
        assert not [name for name in archive.namelist() if "session" in name]
