"""Reads an installation as its users do. It runs in a release's code, and again in today's."""

import hashlib
import io
import json
import re
from pathlib import Path

from django.contrib.auth.models import User
from django.core.management import call_command
from django.test import Client

from fieldforms.definitions import FORMS
from fieldforms.models import Season
from fieldforms.services import late_entries
from fieldforms.services.changes import COMMAND_LINE
from tests.released.surface import routes

STATION, FINAL, OPEN = "alder", 2024, 2025
STORED_FILES = ("package.zip", "workbook.xlsx")
HISTORY = ("edits", "flags", "conflicts", "setting-changes", "sites", "settings")
SEASON_PAGE = "stations/<slug:station>/<int:year>/"


def api(year):
    return f"/api/v1/stations/{STATION}/seasons/{year}"


def client_with(secret):
    return Client(headers={"Authorization": f"Bearer {secret}", "Host": "localhost"})


def bring_up_to_date(year):
    call_command("export", "daily", station=STATION, year=year, stdout=io.StringIO())


def _download(client, address):
    response = client.get(address)
    content = response.getvalue()
    assert response.status_code == 200, f"{address}: {response.status_code} {content[:300]}"
    return content


def _rows(client, year, name, query=""):
    rows = json.loads(_download(client, f"{api(year)}/exports/{name}.json{query}"))
    if name == "settings":
        # Later releases add settings, and may word them better.
        return {row["name"]: [row["value"], row["chosen"]] for row in rows}
    return rows


def _tables(client, year):
    """The names of the exported tables, each with whether it is a form's records."""
    listed = json.loads(_download(client, f"{api(year)}/exports/"))
    forms = {form.route for form in FORMS.values()}
    return {
        export["name"]: "state" in export["options"]
        and export["name"].removesuffix("-records") in forms
        for export in listed
        if {"csv", "json"} <= set(export["formats"])
    }


def records(client, year):
    """By id, since databases sort text differently."""
    names = [name for name, is_form in _tables(client, year).items() if is_form]
    return {
        name: {row["record_id"]: row for row in _rows(client, year, name, "?state=all")}
        for name in names
    }


def history(client, year):
    return {name: _rows(client, year, name) for name in HISTORY}


def entered(client, year):
    return {"records": records(client, year), "history": history(client, year)}


def results(client, year):
    tables = _tables(client, year)
    names = [name for name, is_form in tables.items() if not is_form and name not in HISTORY]
    return {name: _rows(client, year, name) for name in names}


def fixed_by_the_plans(client, year):
    """An open season's totals and their variances may be improved on, but not these."""
    columns = ("count", "periods", "tower_estimate", "tower_variance")
    return {
        f"{row['date']} {row['species']}": {name: row[name] for name in columns}
        for row in _rows(client, year, "daily")
    }


def _pulled(client, year):
    pulled = json.loads(_download(client, f"{api(year)}/sync/"))
    return {
        "records": {record["id"]: record for record in pulled["records"]},
        "held": {decision: sorted(ids) for decision, ids in pulled["held"].items()},
    }


def _stored_files(client):
    return {
        name: hashlib.sha256(_download(client, f"{api(FINAL)}/exports/{name}")).hexdigest()
        for name in STORED_FILES
    }


def _pages_that_open(browser, year):
    """The season's pages, which are drawn from results as the release stored them."""
    season = f"/stations/{STATION}/{year}/"
    paths = [route.removeprefix(SEASON_PAGE) for route in routes() if SEASON_PAGE in route]
    pages = {path: browser.get(season + path) for path in paths if not re.search("[<(]", path)}
    return {path: True for path, page in pages.items() if page.status_code == 200}


def _upload(browser, year, tablet_file):
    with open(tablet_file, "rb") as file:
        page = browser.post(f"/stations/{STATION}/{year}/tablet-file/", {"file": file})
    assert page.status_code == 200


def _apply_late_entries():
    call_command("reopen", station=STATION, year=FINAL, reason="Late entries", stderr=io.StringIO())
    season = Season.objects.get(year=FINAL)
    ids = [entry.pk for entry in late_entries.waiting(season)]
    late_entries.apply_held(season=season, actor=COMMAND_LINE, ids=ids)


def read_installation(secret, tablet_file):
    """What it holds; then what it holds after a tablet's file, and after a reopening."""
    client, browser = client_with(secret), Client(headers={"Host": "localhost"})
    browser.force_login(User.objects.get(username="biologist"))
    for year in (FINAL, OPEN):
        bring_up_to_date(year)
    found = {
        "final": {
            "entered": entered(client, FINAL),
            "results": results(client, FINAL),
            "fixed": fixed_by_the_plans(client, FINAL),
            "files": _stored_files(client),
            "pulled": _pulled(client, FINAL),
            "pages": _pages_that_open(browser, FINAL),
        },
        "open": {
            "entered": entered(client, OPEN),
            "fixed": fixed_by_the_plans(client, OPEN),
            "pulled": _pulled(client, OPEN),
        },
    }
    for year in (FINAL, OPEN):
        _upload(browser, year, tablet_file)
    found["carried"] = {"open": records(client, OPEN), "held": _pulled(client, FINAL)["held"]}
    _apply_late_entries()
    found["reopened"] = records(client, FINAL)
    return found


def save_installation(secret, tablet_file, output):
    Path(output).write_text(json.dumps(read_installation(secret, tablet_file)))
