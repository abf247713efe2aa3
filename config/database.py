"""Create and migrate the database on first use."""

import pkgutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django.apps import apps
from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder
from filelock import FileLock

from config.migration_lock import postgres_migration_lock


def ensure_migrated() -> None:
    """Apply any migrations that are due. It costs little when there are none."""
    with migration_lock():
        applied = set(MigrationRecorder(connection).applied_migrations())
        if _shipped_migrations() <= applied:
            return
        print(
            "Updating the database..." if applied else "Creating the database...", file=sys.stderr
        )
        call_command("migrate", interactive=False, verbosity=0, stdout=sys.stderr)


def _shipped_migrations() -> set[tuple[str, str]]:
    """Read from file names alone: Django's own loader imports every migration."""
    return {
        (app.label, module.name)
        for app in apps.get_app_configs()
        for module in pkgutil.iter_modules([str(Path(app.path) / "migrations")])
    }


@contextmanager
def migration_lock() -> Iterator[None]:
    """Keep two commands that start together from both creating the same tables.

    Either kind of lock ends with its process, so a crash leaves none behind.
    """
    if connection.vendor != "postgresql":
        with FileLock(Path(settings.UPRIVER_HOME) / "migrate.lock"):
            yield
        return
    with postgres_migration_lock():
        yield
