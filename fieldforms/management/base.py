"""What Upriver's commands share."""

from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError

from fieldforms.errors import Refused
from fieldforms.models import Season
from fieldforms.services.stations import find_season, find_station


class UpriverCommand(BaseCommand):
    """Turns a refusal into a message on stderr and a non-zero exit."""

    # The checks import every page and chart, which would add seconds to each command.
    requires_system_checks = []
    suppressed_base_arguments = {
        "--version",
        "--verbosity",
        "--settings",
        "--pythonpath",
        "--traceback",
        "--no-color",
        "--force-color",
    }

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            return super().execute(*args, **options)
        except Refused as refusal:
            raise CommandError(str(refusal)) from None

    def say(self, message: str) -> None:
        """Tell the user something. It goes to stderr, leaving stdout to data."""
        self.stderr.write(message, style_func=str)


def add_season_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--station", required=True, help="the station's code")
    parser.add_argument("--year", required=True, type=int)


def season_from(options: dict[str, Any]) -> Season:
    station = find_station(options["station"])
    return find_season(station, options["year"])
