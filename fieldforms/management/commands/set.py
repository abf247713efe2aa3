from argparse import ArgumentParser
from typing import Any

from fieldforms.errors import Refused
from fieldforms.kinds import shown
from fieldforms.management.base import UpriverCommand, add_season_arguments, season_from
from fieldforms.protocol.groups import all_settings, effective_protocol
from fieldforms.services.changes import COMMAND_LINE
from fieldforms.services.protocols import change_protocol


class Command(UpriverCommand):
    help = "Change a season's settings and goals, or list them."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_season_arguments(parser)
        parser.add_argument("pairs", nargs="*", metavar="KEY=VALUE", help="KEY= for the default")
        parser.add_argument("--reason", default="", help="kept in the history of the settings")

    def handle(self, *args: Any, **options: Any) -> None:
        season, known = season_from(options), all_settings()
        if not options["pairs"]:
            for name, value in effective_protocol(season).items():
                self.stdout.write(f"{name}={known[name].text_of(value)}")
            return
        if unpaired := [pair for pair in options["pairs"] if "=" not in pair]:
            raise Refused(f"{shown(unpaired[0])} is not KEY=VALUE.")
        settings = dict(pair.split("=", 1) for pair in options["pairs"])
        changed = change_protocol(
            season=season, actor=COMMAND_LINE, settings=settings, reason=options["reason"]
        )
        pairs = " ".join(f"{name}={known[name].text_of(value)}" for name, value in changed.items())
        self.say(f"{season}: {pairs or 'nothing changed'}")
