"""The tables as a given set of migrations leaves them, which need not be today's."""

from collections.abc import Iterable
from typing import Any, Self

from django.db import connection, models
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

from fieldforms.errors import Refused

Model = type[models.Model]

# Whoever holds a session's key is signed in, so a backup holds none. Restored letters would be
# sent again, and their used links would work again.
LEFT_OUT = {"sessions.session", "fieldforms.letter"}
# Rows that a new installation has too.
BUILT_IN = {"contenttypes.contenttype", "auth.permission"}


class Schema:
    def __init__(self, migrations: Iterable[str], *, source: str) -> None:
        graph = MigrationLoader(None).graph
        known = {f"{app}.{name}": (app, name) for app, name in graph.nodes}
        self.migrations = sorted(migrations)
        if unknown := [name for name in self.migrations if name not in known]:
            raise Refused(
                f"{source} comes from a later Upriver (it has the migration {unknown[0]}). "
                "Upgrade this one first."
            )
        nodes = {known[name] for name in self.migrations}
        # Only the last ones: asked for an earlier one as well, Django would go back to it.
        self.targets = sorted(
            node for node in nodes if not any(c.key in nodes for c in graph.node_map[node].children)
        )
        registry = graph.make_state(self.targets, real_apps=set()).apps
        self.models: dict[str, Model] = {
            model._meta.label_lower: model
            for model in registry.get_models(include_auto_created=True)
            if model._meta.managed and not model._meta.proxy
        }

    @classmethod
    def of_database(cls) -> Self:
        applied = MigrationRecorder(connection).applied_migrations()
        return cls((f"{app}.{name}" for app, name in applied), source="The database")

    @property
    def saved(self) -> dict[str, Model]:
        return {label: self.models[label] for label in sorted(self.models.keys() - LEFT_OUT)}

    def holds_data(self) -> bool:
        own = (model for label, model in self.saved.items() if label not in BUILT_IN)
        return any(model._base_manager.exists() for model in own)


def fields_of(model: Model) -> dict[str, "models.Field[Any, Any]"]:
    return {f.attname: f for f in model._meta.local_fields if f.concrete and not f.generated}
