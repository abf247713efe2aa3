"""Makes a release's fixtures. scripts/hold_release.py runs it inside that release's code."""

import json
import lzma
import sqlite3
import subprocess
import uuid
from contextlib import closing
from pathlib import Path

from django.conf import settings
from django.contrib.auth.models import User
from django.core.management import call_command

from fieldforms.definitions import FORMS
from fieldforms.models import Source, Token
from fieldforms.models.past_series import SeriesKind
from fieldforms.models.releases import ReleaseFile
from fieldforms.services import review, stations
from fieldforms.services.accounts import issue_token
from fieldforms.services.changes import Actor, Change, Status
from fieldforms.services.past_series import Key, river_key, store_series
from fieldforms.services.protocols import change_protocol
from fieldforms.services.writing import apply_changes, save_record
from tests.released import reading, simulation, surface
from tests.released.reading import FINAL, OPEN, STATION

# The tablet's own code writes its file, from a stand-in for its database.
WRITE_TABLET_FILE = """
import { readFileSync } from "node:fs";
import { rescueFile } from "./static/tablet/data/rescue.js";
const stores = JSON.parse(readFileSync(0, "utf8"));
const database = { read: (work) => work({ all: async (name) => stores[name] }) };
console.log(await rescueFile(database, "Simulated tablet"));
"""


def make(folder):
    folder = Path(folder)
    station, biologist = _station()
    final, open_ = (_season(station, year, biologist) for year in (FINAL, OPEN))
    _, secret = issue_token(user=biologist, name="Simulated script", purpose=Token.Purpose.WRITE)
    call_command("finalize", station=STATION, year=FINAL, note="Simulated data.")
    # Its figures would make the fixtures three times as large.
    ReleaseFile.objects.filter(export="report").delete()
    sent = [_new_count(FINAL, hour=0), _new_count(OPEN, hour=0)]
    for entry, status in zip(sent, ("held", "applied"), strict=True):
        _push(entry, secret, status)
    (folder / "tablet.json").write_text(_tablet_file(sent, _unsent(open_)))
    reading.bring_up_to_date(OPEN)

    call_command("backup", output=folder / "backup.zip")
    call_command("export", "package", station=STATION, year=FINAL, output=folder / "dataset.zip")
    _copy_database(folder / "upriver.sqlite3.xz")
    _save(folder / "surface.json.xz", surface.describe(final))
    _save(folder / "names.json.xz", surface.python_names())
    # Last, since it goes on to write.
    contents = reading.read_installation(secret, folder / "tablet.json")
    _save(folder / "contents.json.xz", contents | {"token": secret})


def _station():
    station = stations.create_station(code=STATION, name="Alder River (simulated)")
    for code, kind in simulation.SITES.items():
        stations.create_site(station=station, code=code, kind=kind)
    biologist = User.objects.create_user("biologist")
    stations.set_role(station=station, user=biologist, role="biologist")
    lengths = {
        Key(river_key(STATION), species, year): simulation.past_lengths(year, species)
        for species in ("chinook", "chum")
        for year in range(FINAL - 5, FINAL)
    }
    store_series(kind=SeriesKind.LENGTHS, series=lengths, source="Simulation")
    return station, biologist


def _season(station, year, biologist):
    season = stations.create_season(station=station, year=year)
    actor = Actor(Source.PAGE, biologist)
    change_protocol(season=season, actor=actor, settings=simulation.settings(year))
    changes = [Change(FORMS[form], values) for form, values in simulation.records(year)]
    outcomes = apply_changes(season=season, actor=actor, changes=changes)
    assert not [outcome.errors for outcome in outcomes if outcome.status != Status.APPLIED]
    _correct(season, actor)
    review.accept_flags(
        season=season, actor=actor, flag_ids=[review.open_flags(season)[0].pk], note="It stands."
    )
    date, day = max(review.review_days(season).items())
    review.sign_off(season=season, actor=actor, fingerprints={date: day.fingerprint})
    unused = [name for name, form in FORMS.items() if not form.model.counting(season).exists()]
    assert not unused, f"Add records of {unused} to tests/released/simulation.py."
    call_command("fit", station=STATION, year=year)
    return season


def _correct(season, actor):
    """An edit, a void, two edits that disagree, and two records for one hour."""

    def save(**change):
        save_record(season=season, actor=actor, form=FORMS["tower_count"], **change)

    edited, voided, disputed, doubled = _counts(season)[:4]
    save(record_id=edited.pk, values={"up": {"chinook": 7}}, reason="Misread the clicker")
    save(record_id=voided.pk, values={"voided": True}, reason="Counted on the wrong day")
    for fish in (8, 9):
        save(record_id=disputed.pk, base_version=1, values={"up": {"chinook": fish}})
    save(values={"date": doubled.date, "hour": doubled.hour, "up": {"chinook": 11}})


def _counts(season):
    return FORMS["tower_count"].model.counting(season).order_by("date", "hour")


def _entry(year, form, values, **envelope):
    operation = {
        "operation_id": str(uuid.uuid4()),
        "record_id": str(uuid.uuid4()),
        "form": form,
        "base_version": 0,
        "values": values,
        "entered_at": f"{year}-07-20T16:00:00.000Z",
    }
    return {"season": f"{STATION}/{year}", "operation": operation | envelope}


def _new_count(year, hour):
    values = {"site": "tower", "date": f"{year}-07-16", "hour": hour, "up": {"chinook": 3}}
    return _entry(year, "tower_count", values)


def _push(entry, secret, status):
    address = f"{reading.api(entry['season'][-4:])}/sync/"
    body = {"operations": [entry["operation"]]}
    answer = reading.client_with(secret).post(address, body, "application/json").json()
    assert answer["results"][0]["status"] == status, answer


def _unsent(season):
    """A record of each tablet form, an edit, a void, and an entry for the final season."""
    # Another year's values, so that none takes a slot that is held.
    latest = dict(simulation.records(OPEN + 1))
    entries = []
    for form, values in latest.items():
        if FORMS[form].on_tablet:
            dated = values | {"date": f"{OPEN}-07-20"}
            entries.append(_entry(OPEN, form, dated))
    edited, voided = _counts(season)[10:12]
    edit = {"record_id": str(edited.pk), "base_version": 1, "base_values": {"up": edited.up}}
    return [
        *entries,
        _entry(OPEN, "tower_count", {"up": {"chinook": 12}}, reason="Recounted", **edit),
        _entry(OPEN, "tower_count", {"voided": True}, record_id=str(voided.pk), base_version=1),
        _new_count(FINAL, hour=1),
    ]


def _tablet_file(sent, unsent):
    entries = [entry | {"order": order} for order, entry in enumerate([*sent, *unsent])]
    stores = json.dumps({"sent": entries[: len(sent)], "queue": entries[len(sent) :]})
    command = ["node", "--input-type=module", "--eval", WRITE_TABLET_FILE]
    return subprocess.check_output(command, input=stores, text=True)


def _copy_database(path):
    copy = settings.UPRIVER_HOME / "copy.sqlite3"
    with closing(sqlite3.connect(settings.DATABASES["default"]["NAME"])) as database:
        database.execute("VACUUM INTO ?", [str(copy)])
    path.write_bytes(lzma.compress(copy.read_bytes()))


def _save(path, content):
    path.write_bytes(lzma.compress(json.dumps(content, indent=1).encode()))
