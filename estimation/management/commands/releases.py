from typing import Any

from django.core.management.base import CommandParser

from estimation.publishing.releases.wording import describe
from fieldforms.management.base import UpriverCommand, add_season_arguments, season_from


class Command(UpriverCommand):
    help = "List a season's releases, with their files' checksums and what each changed."

    def add_arguments(self, parser: CommandParser) -> None:
        add_season_arguments(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        season = season_from(options)
        self.stdout.write(f"{season}: {season.data_status}")
        for release in season.releases.all():
            self.stdout.write("\n".join(["", *describe(release)]))
