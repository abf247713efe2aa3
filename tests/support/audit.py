"""Runs inside an installation under test: sets up a season, and later says what became of it."""

import json
from collections import Counter

from django.contrib.auth.models import User
from django.db import transaction

from estimation import engine, registry
from estimation.models import Result
from fieldforms.definitions import FORMS
from fieldforms.models import Receipt, Season, SiteKind, Token, Version
from fieldforms.services import stations
from fieldforms.services.accounts import issue_token


def seed():
    station = stations.create_station(code="alder", name="Alder River")
    stations.create_site(station=station, code="tower", kind=SiteKind.TOWER)
    stations.create_season(station=station, year=2025)
    crew = User.objects.create_user("crew")
    stations.set_role(station=station, user=crew, role="crew")
    print(json.dumps(issue_token(user=crew, name="Tablet", purpose=Token.Purpose.TABLET)[1]))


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
        engine.recompute(season.pk)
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
