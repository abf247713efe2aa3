from typing import Any

from django.core.management.base import CommandParser

from estimation.publishing.releases import lifecycle
from fieldforms.management.base import UpriverCommand, add_season_arguments, season_from
from fieldforms.services import late_entries
from fieldforms.services.changes import COMMAND_LINE


class Command(UpriverCommand):
    help = "Reopen a final season. Its releases stay as they are."

    def add_arguments(self, parser: CommandParser) -> None:
        add_season_arguments(parser)
        parser.add_argument("--reason", required=True, help="shown with the next release")

    def handle(self, *args: Any, **options: Any) -> None:
        season = season_from(options)
        lifecycle.reopen(season=season, actor=COMMAND_LINE, reason=options["reason"])
        self.say(f"{season} is open, and its exports are preliminary again.")
        if late := late_entries.waiting(season).count():
            self.say(f"Late entries waiting under Review: {late:,}.")
