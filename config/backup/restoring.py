"""Checking a backup, and putting it in place of the database."""

import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import DatabaseError, OperationalError, connection, transaction
from django.db.migrations.executor import MigrationExecutor

from config.backup.archive import ArchivedTable, Backup
from config.backup.schema import Model, Schema, fields_of
from config.backup.writing import backup_folder, dated_name, save_backup
from config.database import migration_lock
from config.migration_lock import LOCK
from fieldforms.errors import Refused

Say = Callable[[str], None]

IN_USE = "The database is in use. Stop Upriver and its workers, then restore. Nothing was changed."
# The connections of processes that have just been stopped take a moment to go.
LEAVING_SECONDS = 1
# The holder of the migration lock is the restore itself.
OTHER_CONNECTIONS = f"""
    SELECT 1 FROM pg_stat_activity WHERE datname = current_database()
    AND pid <> pg_backend_pid() AND backend_type = 'client backend'
    AND pid NOT IN (
        SELECT pid FROM pg_locks WHERE locktype = 'advisory' AND granted
        AND (classid::bigint << 32 | objid::bigint) = {LOCK}
    )
"""


def verify(backup: Backup) -> Schema:
    """Read every value of the backup, without the database. Returns the schema that it fits."""
    backup.verify_checksums()
    schema = Schema(backup.manifest.migrations, source=backup.name)
    expected = {label: sorted(fields_of(model)) for label, model in schema.saved.items()}
    found = {table.model: sorted(table.columns) for table in backup.manifest.tables}
    for label in sorted(expected.keys() | found.keys()):
        if expected.get(label) != found.get(label):
            raise Refused(f"{backup.name} is damaged: {label} is not as its migrations describe.")
    if not found:
        raise Refused(f"{backup.name} is damaged: it holds no tables.")
    for table in backup.manifest.tables:
        for _ in _typed_rows(backup, table, schema.models[table.model]):
            pass
    return schema


def restore(*, backup: Backup, replace: bool, say: Say) -> None:
    """A failure, or a crash, before the load commits leaves the database as it was."""
    say(f"Checking {backup.manifest}...")
    schema = verify(backup)
    with migration_lock(), _sole_use():
        present = Schema.of_database()
        if present.holds_data():
            if not replace:
                raise Refused(
                    "This installation already holds data, so nothing was changed. "
                    "Add --replace to replace them; a copy of them is kept."
                )
            safety_copy = backup_folder() / dated_name("before-restore")
            save_backup(path=safety_copy)
            say(f"The data being replaced are kept in {safety_copy}")
        # SQLite alters tables only with its checks off, and cannot turn them off in a transaction.
        with connection.constraint_checks_disabled(), transaction.atomic():
            _drop_tables(present)
            MigrationExecutor(connection).migrate(schema.targets)
            _load(backup, schema, say)
            _renew_epochs(schema)
        call_command("migrate", interactive=False, verbosity=0, skip_checks=True)
        if connection.vendor == "postgresql":
            _execute("ANALYZE")


def _typed_rows(backup: Backup, table: ArchivedTable, model: Model) -> Iterator[list[Any]]:
    """Rows as the database driver takes them. No `save` runs, so no date is stamped anew."""
    by_name, database = fields_of(model), transaction.get_connection()
    fields = [by_name[column] for column in table.columns]
    for number, row in enumerate(backup.rows(table), 1):
        try:
            yield [
                None
                if value is None and field.null
                else field.get_db_prep_value(field.to_python(value), database)
                for field, value in zip(fields, row, strict=True)
            ]
        except (ValidationError, TypeError, ValueError) as error:
            place = f"row {number} of {table.model}"
            raise Refused(f"{backup.name} is damaged: cannot read {place} ({error}).") from None


def _drop_tables(present: Schema) -> None:
    cascade = " CASCADE" if connection.vendor == "postgresql" else ""
    for name in (*(model._meta.db_table for model in present.models.values()), "django_migrations"):
        _execute(f"DROP TABLE IF EXISTS {connection.ops.quote_name(name)}{cascade}")


def _load(backup: Backup, schema: Schema, say: Say) -> None:
    if connection.vendor == "postgresql":
        _execute("SET CONSTRAINTS ALL DEFERRED")  # Migrations leave some of them immediate.
    for table in backup.manifest.tables:
        if table.rows >= 10_000:
            say(f"Loading {table.rows:,} rows of {table.model}...")
        try:
            # COPY goes round Django's cursor, so its errors are the driver's own.
            with connection.wrap_database_errors:
                _load_table(backup, table, schema.models[table.model])
        except DatabaseError as error:
            raise Refused(f"Nothing was changed: cannot store {table.model}: {error}") from None
    try:
        connection.check_constraints()
    except DatabaseError as error:
        raise Refused(f"Nothing was changed: {backup.name} is inconsistent: {error}") from None
    for statement in connection.ops.sequence_reset_sql(no_style(), list(schema.models.values())):
        _execute(statement)


def _load_table(backup: Backup, table: ArchivedTable, model: Model) -> None:
    quote, fields = connection.ops.quote_name, fields_of(model)
    name = quote(model._meta.db_table)
    columns = ", ".join(quote(str(fields[column].column)) for column in table.columns)
    rows = _typed_rows(backup, table, model)
    _execute(f"DELETE FROM {name}")  # A migration may have put rows of its own there.
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with cursor.copy(f"COPY {name} ({columns}) FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        else:
            places = ", ".join(["%s"] * len(table.columns))
            insert = f"INSERT INTO {name} ({columns}) VALUES ({places})"
            cursor.executemany(insert, rows)  # type: ignore[arg-type]  # It streams any iterable.


def _renew_epochs(schema: Schema) -> None:
    """Revisions will be used again, so each tablet must start over and resend what it has."""
    seasons = schema.models["fieldforms.season"]._base_manager
    for pk in list(seasons.values_list("pk", flat=True)):
        seasons.filter(pk=pk).update(epoch=uuid.uuid4())


@contextmanager
def _sole_use() -> Iterator[None]:
    """A worker left running could store a result of the old data under a reused revision."""
    if connection.vendor == "postgresql":
        deadline = time.monotonic() + LEAVING_SECONDS
        while _execute(OTHER_CONNECTIONS):
            if time.monotonic() > deadline:
                raise Refused(IN_USE)
            time.sleep(0.1)
        yield
        return
    try:
        # Granted only if no other process has the file open, and then held until we close it.
        _execute(f"PRAGMA busy_timeout={LEAVING_SECONDS * 1000}")
        _execute("SELECT 1 FROM sqlite_master")
        _execute("PRAGMA locking_mode=EXCLUSIVE")
        try:
            _execute("BEGIN EXCLUSIVE")
        except OperationalError as error:
            raise Refused(IN_USE if "locked" in str(error) else str(error)) from None
        _execute("COMMIT")
        yield
    finally:
        connection.close()


def _execute(statement: str) -> list[Any]:
    with connection.cursor() as cursor:
        cursor.execute(statement)
        return list(cursor.fetchall()) if cursor.description else []
