"""How a season differs from its last release: records, settings and results."""

from collections import Counter, defaultdict
from typing import Any

from estimation.engine.results import Results
from estimation.publishing.package.reading import package_of
from estimation.topics.abundance.tables import SEASON
from fieldforms.definitions import FORMS
from fieldforms.display import Display
from fieldforms.models import ProtocolChange, Season, State, Version
from fieldforms.models.releases import Release
from fieldforms.protocol.groups import all_settings
from fieldforms.services.entries import entry_at
from fieldforms.species import species_name

MOST_LISTED = 100


def differences(season: Season, *, results: bool) -> dict[str, Any] | None:
    """Plain JSON, or None before the first release. `results` is too slow for a request."""
    previous = season.releases.exclude(built_at=None).first()
    if previous is None:
        return None
    found = {
        "since": previous.number,
        "reopened_because": previous.reopened_because,
        **_records(season, previous.revision),
        "settings": _settings(season, previous.revision),
    }
    return found | _results(season, previous) if results else found


def _records(season: Season, revision: int) -> dict[str, Any]:
    later = Version.objects.filter(season=season, revision__gt=revision)
    latest = {(version.form, version.record_id): version for version in later.iterator()}
    earlier = Version.objects.filter(
        season=season, revision__lte=revision, record_id__in=later.values("record_id")
    )
    released = {(version.form, version.record_id): version for version in earlier.iterator()}
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    listed: list[dict[str, Any]] = []
    display = Display(season)
    for key, version in latest.items():
        before, form = released.get(key), FORMS[version.form]
        if not (fate := _fate(before, version)):
            continue
        counts[form.plural][fate] += 1
        if len(listed) < MOST_LISTED:
            new = entry_at(version).values
            cells = display.compare(form, entry_at(before).values, new) if before else []
            listed.append(
                {
                    "fate": fate,
                    "route": form.route,
                    "record_id": str(version.record_id),
                    "title": f"{form.label}: {display.title(form, new)}",
                    "cells": [[c["label"], c["old"], c["new"]] for c in cells if c["differs"]],
                    "author": version.author,
                    "source": version.source,
                    "device": version.device,
                    "token_id": version.token_id,
                    "reason": version.reason,
                }
            )
    return {
        "forms": [
            {"form": name, **{fate: count[fate] for fate in ("added", "changed", "removed")}}
            for name, count in sorted(counts.items())
        ],
        "records": listed,
        "unlisted": sum(count.total() for count in counts.values()) - len(listed),
    }


def _fate(before: Version | None, after: Version) -> str:
    """Among the records that count. Empty for one that ends as it began."""
    counted = before is not None and before.state == State.ACTIVE
    if after.state != State.ACTIVE:
        return "removed" if counted else ""
    if not (before and counted):
        return "added"
    return "changed" if before.values != after.values else ""


def _settings(season: Season, revision: int) -> list[dict[str, str]]:
    before: dict[str, Any] = {}
    after: dict[str, Any] = {}
    changes = ProtocolChange.objects.filter(season=season, revision__gt=revision)
    for change in changes.order_by("revision"):
        before, after = change.before | before, after | change.after
    return [
        {"label": each.label, "old": each.text_of(before[name]), "new": each.text_of(after[name])}
        for name, each in all_settings().items()
        if name in after and before[name] != after[name]
    ]


def _results(season: Season, previous: Release) -> dict[str, Any]:
    package = package_of(previous)
    was = {row["species"]: row for row in package.rows(f"results/{SEASON.name}.csv", optional=True)}
    now = {row["species"]: row for row in Results(season).rows(SEASON)}

    def figure(rows: dict[str, Any], species: str, name: str) -> float | None:
        value = rows.get(species, {}).get(name)
        return None if value in (None, "") else float(value)

    totals = [
        {
            "species": species_name(species),
            **{f"old_{name}": figure(was, species, name) for name in ("estimate", "se")},
            **{f"new_{name}": figure(now, species, name) for name in ("estimate", "se")},
        }
        for species in now | was
    ]
    return {"totals": totals, "tables": package.results_unlike(season)}
