from typing import Any

from django.core.management.base import CommandError, CommandParser

from estimation.engine import recomputing
from estimation.engine.bayesian import inputs
from estimation.publishing.releases import lifecycle
from estimation.publishing.releases.checklist import checklist
from estimation.publishing.releases.wording import describe
from fieldforms.management.base import UpriverCommand, add_season_arguments, season_from
from fieldforms.models import Season
from fieldforms.services.changes import COMMAND_LINE


class Command(UpriverCommand):
    requires_system_checks = ["analyses"]
    help = "Freeze a season as a numbered release."

    def add_arguments(self, parser: CommandParser) -> None:
        add_season_arguments(parser)
        parser.add_argument("--note", default="", help="needed if the checklist is not clear")
        parser.add_argument(
            "--check", action="store_true", help="only show the checklist; fails if it is not clear"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        season = season_from(options)
        if options["check"]:
            if not self._show_checklist(season):
                raise CommandError("The checklist is not clear.")
            return
        # One that was cut short is taken up where it stopped.
        release = season.releases.filter(built_at=None).first()
        if release is None:
            if season.is_open and not self._show_checklist(season) and not options["note"].strip():
                raise CommandError("The checklist is not clear. Mend it, or say why with --note.")
            release = lifecycle.finalize(season=season, actor=COMMAND_LINE, note=options["note"])
        self.say(f"The records are locked. Writing release {release.number}…")
        lifecycle.build(release.pk)
        release.refresh_from_db()
        if release.built_at is None:
            raise CommandError(
                f"Release {release.number} could not be made. {release.error} "
                "Run this again, or withdraw it with “upriver reopen”."
            )
        self.say("\n".join(describe(release)))

    def _show_checklist(self, season: Season) -> bool:
        inputs.stale_fits(season)
        recomputing.recompute(season.pk, retry_failures=True)
        items = checklist(season)
        self.say("\n".join(map(str, items)))
        return not any(item.count for item in items)
