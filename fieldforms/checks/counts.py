"""Checks on hourly counts, from the tower and from sonar."""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple
from uuid import UUID

from fieldforms.checks.engine import Finding, Rule, about, add_rule, record_rule, shared_reads
from fieldforms.models import Season
from fieldforms.models.sonar import SonarCount
from fieldforms.protocol.checks import CheckSettings
from fieldforms.protocol.tower import TowerSettings
from fieldforms.services.changes import Entry
from fieldforms.services.tower_periods import tower_periods
from fieldforms.species import species_name
from fieldforms.watching import is_too_short

NEIGHBOUR_HOURS = 3
# Small counts often match the clarity by chance, so only a long run of matches is a sign.
MATCHES_IN_A_ROW = 5
ONE_DAY = datetime.timedelta(days=1)


@record_rule("count_in_poor_water", "Count beside poor clarity", ["tower_count"])
def count_in_poor_water(entry: Entry, season: Season) -> Iterator[Finding]:
    values = entry.values
    if not any(count for name in ("up", "down", "net") for count in values[name].values()):
        return
    if values["missed"]:
        message = "Fish are entered for a period marked “could not count”, so they are left out."
        yield about(entry, message, field="missed")
    elif (values["clarity"] or 0) > TowerSettings.of(season).max_clarity:
        message = f"Fish are entered beside clarity {values['clarity']}, so they are left out."
        yield about(entry, message, field="clarity")


@record_rule("short_count", "Count of under half a period", ["tower_count", "sonar_count"])
def short_count(entry: Entry, season: Season) -> Iterator[Finding]:
    minutes = entry.values.get("minutes_watched")
    if minutes is None or entry.values["missed"]:
        return
    period = TowerSettings.of(season).period_minutes
    if is_too_short(minutes, period):
        message = f"Only {minutes:g} of {period} minutes were watched, so this count is not used."
        yield about(entry, message, field="minutes_watched")


class Period(NamedTuple):
    id: str
    form: str
    site_id: int
    date: datetime.date
    hour: int
    # Net fish by species; sonar has one count, under the empty name.
    passage: Mapping[str, int]
    clarity: int | None = None

    @property
    def scope(self) -> str:
        return f"{self.form}|{self.date}"

    @property
    def clock(self) -> int:
        return self.date.toordinal() * 24 + self.hour

    def finding(self, message: str, species: str) -> Finding:
        record_id = UUID(self.id)
        return Finding(self.scope, self.form, message, record_id, str(self.date), detail=species)


def _own_day(entry: Entry) -> list[str]:
    return [f"{entry.form.name}|{entry.values['date']}"]


def start_of(entry: Entry) -> datetime.datetime:
    """When an hourly count begins, on the station's clock."""
    return datetime.datetime.fromisoformat(entry.values["date"]).replace(hour=entry.values["hour"])


def _days_within_reach(entry: Entry) -> set[str]:
    start, reach = start_of(entry), datetime.timedelta(hours=NEIGHBOUR_HOURS)
    return {f"{entry.form.name}|{moment.date()}" for moment in (start - reach, start + reach)}


def _counted_periods(
    season: Season, scopes: Iterable[str], margin: datetime.timedelta
) -> list[Period]:
    """The usable periods on and around the days named, by place and then time."""
    days = defaultdict(list)
    for form, day in (scope.split("|") for scope in scopes):
        days[form].append(datetime.date.fromisoformat(day))
    spans = {form: (min(dates) - margin, max(dates) + margin) for form, dates in days.items()}
    periods = []
    if "tower_count" in spans:
        periods += _usable_tower_periods(season, *spans["tower_count"])
    if "sonar_count" in spans:
        counted = SonarCount.counting(season).filter(date__range=spans["sonar_count"], missed=False)
        periods += [
            Period(str(pk), "sonar_count", site, date, hour, {"": (up or 0) - (down or 0)})
            for pk, site, date, hour, up, down in counted.values_list(
                "id", "site_id", "date", "hour", "up", "down"
            )
        ]
    return sorted(periods, key=lambda period: period[1:5])


def _usable_tower_periods(
    season: Season, first: datetime.date, last: datetime.date
) -> list[Period]:
    known = shared_reads().get("tower_periods")
    if known and known[0] <= first and last <= known[1]:
        return [period for period in known[2] if first <= period.date <= last]
    worst = TowerSettings.of(season).max_clarity
    periods = [
        Period(pk, "tower_count", site, date, hour, passage, clarity)
        for site, date, hour, clarity, missed, pk, passage in tower_periods(season, first, last)
        if not missed and (clarity or 0) <= worst
    ]
    shared_reads()["tower_periods"] = first, last, periods
    return periods


def _spikes(season: Season, scopes: set[str], written: Sequence[Entry]) -> Iterator[Finding]:
    settings = CheckSettings.of(season)
    counted = _counted_periods(season, scopes, ONE_DAY)
    if not any(abs(fish) >= settings.spike_fish for p in counted for fish in p.passage.values()):
        return
    periods = {(p.form, p.site_id, p.clock): p for p in counted}
    steps = [step for step in range(-NEIGHBOUR_HOURS, NEIGHBOUR_HOURS + 1) if step]
    for (form, site, clock), period in periods.items():
        for species, count in period.passage.items():
            if abs(count) < settings.spike_fish:
                continue
            near = (periods.get((form, site, clock + step)) for step in steps)
            others = [abs(p.passage[species]) for p in near if p and species in p.passage]
            if len(others) >= 2 and abs(count) > settings.spike_ratio * max(others):
                fish = species_name(species) or "fish"
                message = (
                    f"{count} {fish} at {period.hour:02}:00 is far beyond the hours around it."
                )
                yield period.finding(message, species)


def _copied_clarity(
    season: Season, scopes: set[str], written: Sequence[Entry]
) -> Iterator[Finding]:
    periods = _counted_periods(season, scopes, datetime.timedelta(0))
    for _, grouped in groupby(periods, lambda period: (period.site_id, period.date)):
        day = list(grouped)
        for species in {species for period in day for species in period.passage}:
            matches = [bool(p.clarity) and p.passage.get(species) == p.clarity for p in day]
            if sum(matches) < MATCHES_IN_A_ROW:
                continue
            for matched, pairs in groupby(zip(matches, day, strict=True), lambda pair: pair[0]):
                stretch = [period for _, period in pairs]
                if matched and len(stretch) >= MATCHES_IN_A_ROW:
                    first, last = stretch[0], stretch[-1]
                    message = (
                        f"The {species_name(species)} counts from {first.hour:02}:00 to "
                        f"{last.hour:02}:00 equal the clarity ratings. Was the wrong column copied?"
                    )
                    yield first.finding(message, species)


add_rule(Rule("spike", "Spike", ["tower_count", "sonar_count"], _days_within_reach, _spikes))
add_rule(
    Rule("copied_clarity", "Counts repeat the clarity", ["tower_count"], _own_day, _copied_clarity)
)
