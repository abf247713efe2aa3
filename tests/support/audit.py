"""Runs inside an installation under test: sets up a season, and later says what became of it."""

import json
from collections import Counter

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from estimation.engine import recomputing, registry
from estimation.models import Fit, FitRun, Result
from estimation.publishing.releases.lifecycle import stored_file
from fieldforms.definitions import FORMS
from fieldforms.models import Receipt, Season, SiteKind, Token, Version
from fieldforms.models.releases import Release
from fieldforms.services import stations
from fieldforms.services.accounts import issue_token


def seed():
    station = stations.create_station(code="alder", name="Alder River")
    stations.create_site(station=station, code="tower", kind=SiteKind.TOWER)
    stations.create_season(station=station, year=2025)
    add_a_fit_and_a_release()
    crew = User.objects.create_user("crew")
    stations.set_role(station=station, user=crew, role="crew")
    print(json.dumps(issue_token(user=crew, name="Tablet", purpose=Token.Purpose.TABLET)[1]))


def add_a_fit_and_a_release():
    """Rows with what a copy could spoil: every byte, awkward text, and a float's last digit."""
    season, now = Season.objects.get(), timezone.now()
    run = FitRun.objects.create(season=season, state="finished", requested_at=now, alive_at=now)
    output = {"mean": 0.1 + 0.2, "note": 'Ñ\t"\\N"\n🐟', "none": None}
    Fit.objects.create(
        season=season, run=run, started_at=now, revision=0, r_hat=1 + 2**-52, output=output
    )
    release = Release.objects.create(
        season=season, number=1, revision=0, at=now, built_at=now, note="a\r\n\\."
    )
    stored_file(release, "package", "zip", bytes(range(256))).save()


def report():
    """Changes nothing: the recompute from scratch is rolled back."""
    season = Season.objects.get()
    fast = [name for name, each in registry.analyses().items() if each.queue == "fast"]
    results = Result.objects.filter(analysis__in=fast)

    def contents():
        rows = results.values_list("analysis", "tables", "details", "headlines", "error")
        return {name: content for name, *content in rows}

    with transaction.atomic():
        stored = contents()
        results.delete()
        recomputing.recompute(season.pk)
        afresh = contents()
        transaction.set_rollback(True)
    counts = FORMS["tower_count"].model.counting(season)
    found = {
        "differing": [name for name in fast if stored.get(name) != afresh[name]],
        "failed": [name for name in fast if afresh[name][-1]],
        "days": len(afresh["daily"][0]["daily"]),
        "operations": list(map(str, Receipt.objects.values_list("pk", flat=True))),
        "versions": Counter(map(str, Version.objects.values_list("record_id", flat=True))),
        "chinook": {str(count.pk): count.up["chinook"] for count in counts},
    }
    print(json.dumps(found))
