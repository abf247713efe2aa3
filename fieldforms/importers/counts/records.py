"""Days of counts as the values of weir count records."""

import re
from collections import defaultdict
from collections.abc import Mapping

from fieldforms.definitions import Values
from fieldforms.errors import Refused
from fieldforms.importers.counts import words
from fieldforms.importers.counts.days import Day, Tally
from fieldforms.importers.job import Job
from fieldforms.importers.report import WARNING
from fieldforms.importers.table import BadRow, Row
from fieldforms.kinds import shown
from fieldforms.models import Season
from fieldforms.models.weir import OTHER, WeirCount
from fieldforms.stretches import read_stretches

FRACTIONS = "Not whole fish, so kept as calculated values and not as counts"
_NOTES = ("water_level", "temperature", "observer", "comment")
_A_LAPSE = re.compile(r"\b(hole|breach|flood|overtop|washed out|not fish.?tight|outage)", re.I)


def values_of(job: Job, day: Day, method: str) -> Values:
    fish: dict[str, dict[str, float]] = defaultdict(dict)
    for species, tally in day.species.items():
        for name, number in _numbers(job, day, species, tally, method).items():
            fish[name][species] = number
    values: Values = dict(fish)
    if day.partial or day.hours_lost is not None:
        values |= {"fish_tight": not (day.partial or day.hours_lost), "hours_lost": day.hours_lost}
    if values and not day.is_absent:
        values |= _notes(job, day, is_whole=values.get("fish_tight", True))
    return values if fish or day.partial else {}


def _numbers(job: Job, day: Day, species: str, tally: Tally, method: str) -> dict[str, float]:
    numbers, adults, passage = dict(tally.fish), tally.adults, tally.passage
    if adults is not None and numbers.keys() & {"up", "down"}:
        if "net" in numbers:
            numbers = _without_adults(numbers) | {"net": adults}
        else:
            numbers = {"up": 0, "down": 0} | numbers
    if adults is not None and adults != round(adults) and method != OTHER:
        job.report.note(FRACTIONS, f"{tally.rows[0].place()}: {species} {adults:g}", WARNING)
        numbers = _without_adults(numbers) | {words.CALCULATED: adults}
    if words.CALCULATED in numbers and passage is not None:
        numbers[words.CALCULATED] = passage
    return numbers


def _without_adults(numbers: Mapping[str, float]) -> dict[str, float]:
    return {name: fish for name, fish in numbers.items() if name not in ("up", "down", "net")}


def _notes(job: Job, day: Day, *, is_whole: bool) -> Values:
    """The first of the day's. One that cannot be read keeps no count out."""
    notes: Values = {}
    for name in (name for name in _NOTES if name in day.rows[0].table.columns):
        if row := next((row for row in day.rows if row.text(name)), None):
            try:
                notes[name] = row.value(name, WeirCount.form.fields[name].kind)
            except BadRow as problem:
                job.report.note("Left out of a day that is otherwise read", str(problem), WARNING)
    remarks: list[Row] = [row for row in day.rows if _A_LAPSE.search(row.text("comment") or "")]
    if remarks and is_whole:
        item = f"{remarks[0].place('comment')}: {shown(remarks[0].text('comment'))}"
        job.report.note("Stored as fish-tight, though a comment may say otherwise", item, WARNING)
    return notes


def stored_days(season: Season, site: str) -> dict[tuple[str, str], Mapping[str, float]]:
    """By date and method: the adults of each whole day that is already there."""
    records = WeirCount.counting(season).filter(site__code=site, start_time=None)
    return {(str(each.date), each.method): each.adults for each in read_stretches(records)}


def check_is_same_log(
    name: str,
    days: Mapping[tuple[str, str], Day],
    stored: Mapping[tuple[str, str], Mapping[str, float]],
) -> None:
    """A log's sum replaces a stored day only if the log is plainly the stored one, extended."""
    agreeing, differing = [], []
    for key in sorted(days.keys() & stored.keys()):
        both = [
            (tally.adults, stored[key][species])
            for species, tally in days[key].species.items()
            if stored[key].get(species) and tally.rows
        ]
        if any(new != old for new, old in both):
            differing.append(key[0])
        elif both:
            agreeing.append(key[0])
    if differing and not (len(agreeing) >= len(differing) and agreeing[0] < differing[0]):
        raise Refused(
            f"{name} has other fish for {differing[0]} than are stored. If they are further fish, "
            "import it together with the earlier file, or as another camera's with --site. If it "
            "corrects the earlier file, add --stored replace."
        )
