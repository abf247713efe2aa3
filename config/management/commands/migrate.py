"""Django's `migrate`, which here also takes an add-on's migrations that branch off from ours."""

from typing import Any

from django.core.management.commands import migrate
from django.core.management.sql import emit_post_migrate_signal
from django.db import connections
from django.db.migrations.executor import MigrationExecutor

# With any of these, Django's own command answers.
ASKS_FOR_MORE = ("app_label", "fake", "fake_initial", "plan", "check_unapplied", "prune")


class Command(migrate.Command):
    def handle(self, *args: Any, **options: Any) -> None:
        database = connections[options["database"]]
        executor = MigrationExecutor(database)
        branches = executor.loader.detect_conflicts()
        if not branches or any(options[name] for name in ASKS_FOR_MORE):
            super().handle(*args, **options)
            return
        # An add-on's migration follows the newest of the release that it was made on.
        executor.loader.check_consistent_history(database)
        executor.migrate(executor.loader.graph.leaf_nodes())
        emit_post_migrate_signal(options["verbosity"], options["interactive"], database.alias)
        ends = " and ".join(name for names in branches.values() for name in names)
        self.stderr.write(
            f"The migrations {ends} lie on separate branches, and all were applied. Before you "
            "make another, join them with `upriver makemigrations --merge`."
        )
