import datetime
from collections.abc import Iterator

from fieldforms.checks.engine import Finding, about, read_once, record_rule
from fieldforms.models import Season
from fieldforms.protocol.season import SeasonSettings
from fieldforms.services.changes import Entry

# A winter run, as of coho or steelhead, may go on into the next year.
LAST_WINTER_MONTH = 4


def season_ends(season: Season) -> tuple[datetime.date, datetime.date]:
    settings = SeasonSettings.of(season)
    return (
        settings.first_day or datetime.date(season.year, 1, 1),
        settings.last_day or datetime.date(season.year + 1, LAST_WINTER_MONTH, 30),
    )


@record_rule("outside_season", "Date outside the season")
def outside_season(entry: Entry, season: Season) -> Iterator[Finding]:
    if not entry.form.on_tablet or not entry.values.get("date"):
        return
    day = datetime.date.fromisoformat(entry.values["date"])
    first, last = read_once(season_ends, season)
    if not first <= day <= last:
        yield about(entry, f"{day} is outside the season, {first} to {last}.", field="date")
