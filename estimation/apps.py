from importlib import import_module

from django.apps import AppConfig
from django.core import checks

from estimation.engine.parts import FOLDERS
from estimation.topics import TOPICS


class EstimationConfig(AppConfig):
    name = "estimation"

    def ready(self) -> None:
        FOLDERS.append("estimation.web")
        FOLDERS.extend(f"estimation.topics.{name}" for name in TOPICS)
        FOLDERS.append("estimation.publishing")

        from estimation.engine.dispatch import on_season_changed
        from estimation.engine.inputs import check_analyses
        from estimation.engine.tasks import swept
        from estimation.publishing.package.command import IMPORT_PACKAGE
        from estimation.publishing.releases.tasks import repair
        from estimation.topics.planning.sample_targets import sample_targets
        from fieldforms.management.other_imports import OTHER_IMPORTS
        from fieldforms.signals import season_changed
        from fieldforms.tablet_setup import SETUP_EXTRAS

        # For its task, which a worker must know.
        import_module("estimation.publishing.exports.serving")
        # It joins the sweep.
        import_module("estimation.publishing.mail.schedule")
        season_changed.connect(on_season_changed)
        checks.register(check_analyses, "analyses")
        swept.connect(repair)
        SETUP_EXTRAS["targets"] = sample_targets
        OTHER_IMPORTS["package"] = IMPORT_PACKAGE
