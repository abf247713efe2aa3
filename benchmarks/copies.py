"""Fills PostgreSQL with copies of one station. Writing them entry by entry would take an hour."""

import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from django.db import connection, transaction

from benchmarks.seed import station_with_crew
from estimation.models import Result
from fieldforms.models import Receipt, Season, Station, Version
from fieldforms.models.counts import TowerCount

# Random ids, as tablets make them, but the same for a record and its version.
NEW_ID = "md5(t.{}::text || copy.season_id)::uuid"


def copy_station(source: Station, times: int) -> None:
    """Its seasons, counts, versions and results; and a receipt for each count, as if synced."""
    _run("CREATE TEMP TABLE copy (source_id bigint, season_id bigint, site_id bigint)")
    kept = ("year", "protocol", "revision", "input_revisions", "changed_at", "last_entry_at")
    seasons = list(source.seasons.all())
    for number in range(times):
        station, _ = station_with_crew(f"river-{number}")
        site = station.sites.get()
        made = Season.objects.bulk_create(
            Season(station=station, **{name: getattr(each, name) for name in kept})
            for each in seasons
        )
        pairs = [(old.pk, new.pk, site.pk) for old, new in zip(seasons, made, strict=True)]
        connection.cursor().executemany("INSERT INTO copy VALUES (%s, %s, %s)", pairs)
    _run("ANALYZE")
    _run("SET maintenance_work_mem = '512MB'")
    _copy_rows(TowerCount, {"id": NEW_ID.format("id"), "site_id": "copy.site_id"})
    _copy_rows(Version, {"record_id": NEW_ID.format("record_id")})
    _copy_rows(Result, {})
    with _constraints_rebuilt_after(Receipt):
        _run(
            f"""INSERT INTO {Receipt._meta.db_table} (operation_id, season_id, record_id)
            SELECT md5(id::text)::uuid, season_id, id FROM {TowerCount._meta.db_table}"""
        )
    # Left to themselves, these would run during the measurement.
    _run("VACUUM ANALYZE")
    _run("CHECKPOINT")


def _copy_rows(model: Any, changed: Mapping[str, str]) -> None:
    changed = {"season_id": "copy.season_id", **changed}
    names = [f.column for f in model._meta.concrete_fields if f.column != "id" or "id" in changed]
    values = ", ".join(changed.get(name, f't."{name}"') for name in names)
    columns = ", ".join(f'"{name}"' for name in names)
    with _constraints_rebuilt_after(model):
        _run(
            f"""INSERT INTO {model._meta.db_table} ({columns}) SELECT {values}
            FROM copy JOIN {model._meta.db_table} t ON t.season_id = copy.source_id
            ORDER BY copy.season_id"""
        )


@contextmanager
def _constraints_rebuilt_after(model: Any) -> Iterator[None]:
    """Building an index once is far quicker than adding to it row by row."""
    table = model._meta.db_table
    print(f"Filling {table}...", file=sys.stderr)
    with transaction.atomic():
        constraints = _run(
            f"""SELECT conname, pg_get_constraintdef(oid) FROM pg_constraint
            WHERE conrelid = '{table}'::regclass AND contype IN ('p', 'u', 'f')"""
        ).fetchall()
        for name, _ in constraints:
            _run(f'ALTER TABLE {table} DROP CONSTRAINT "{name}"')
        listed = f"SELECT indexname, indexdef FROM pg_indexes WHERE tablename = '{table}'"
        indexes = _run(listed).fetchall()
        for name, _ in indexes:
            _run(f'DROP INDEX "{name}"')
        yield
        for _, definition in indexes:
            _run(definition)
        for name, definition in constraints:
            _run(f'ALTER TABLE {table} ADD CONSTRAINT "{name}" {definition}')


def _run(statement: str) -> Any:
    cursor = connection.cursor()
    cursor.execute(statement)
    return cursor
