"""A release in plain text, for the command line and the dataset's README."""

from collections.abc import Iterator, Mapping
from typing import Any

from fieldforms.models.releases import Release


def describe(release: Release) -> Iterator[str]:
    yield from summary(release)
    for file in release.files.defer("content"):
        yield f"{file}: {file.size:,} bytes, SHA-256 {file.sha256}"
    if release.built_at is None:
        yield f"Its files have not been written. {release.error}".strip()
    if release.reopened_at:
        yield f"Reopened on {release.reopened_at:%Y-%m-%d}: {release.reopened_because}"


def summary(release: Release) -> Iterator[str]:
    by = f" by {release.author}" if release.author else ""
    yield f"Release {release.number}, finalized on {release.at:%Y-%m-%d at %H:%M} UTC{by}."
    if release.note:
        yield f"Note: {release.note}"
    yield from (f"Left on the checklist. {item}" for item in release.outstanding)
    if release.changes:
        yield from _changes(release.changes)


def _changes(changes: Mapping[str, Any]) -> Iterator[str]:
    yield f"Release {changes['since']} was reopened: {changes['reopened_because']}"
    for row in changes["forms"]:
        yield "{form}: {added:,} added, {changed:,} changed, {removed:,} removed.".format(**row)
    for row in changes["settings"]:
        yield f"{row['label']} was {row['old'] or 'blank'}, and is {row['new'] or 'blank'}."
    for row in changes["totals"]:
        old, new = (row[f"{when}_estimate"] for when in ("old", "new"))
        if old != new:
            yield f"{row['species']} escapement was {_fish(old)}, and is {_fish(new)}."
    yield f"Result tables that differ: {', '.join(changes['tables']) or 'none'}."


def _fish(estimate: float | None) -> str:
    return "not estimated" if estimate is None else f"{estimate:,.0f}"
