"""Checks on weir and video counts: fish that may be counted twice, and slips of the hand."""

import datetime
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from fieldforms.checks.engine import Finding, Rule, about, add_rule, record_rule
from fieldforms.models import Season
from fieldforms.models.weir import OTHER, VIDEO, WEIR, WeirCount
from fieldforms.services.changes import Entry
from fieldforms.species import species_name
from fieldforms.stretches import Stretch, StretchesByDay, by_day, read_stretches, standing

FORM = WeirCount.form.name
NEIGHBOUR_DAYS = 3
# Real pulses reach several times their neighbours. A zero too many gives ten times.
SPIKE_RATIO, SMALLEST_SPIKE = 8, 200


@record_rule("weir_handled", "More fish sampled than counted", [FORM])
def more_sampled_than_counted(entry: Entry, season: Season) -> Iterator[Finding]:
    values = entry.values
    for species, sampled in values["sampled"].items():
        counted = values["up"].get(species, 0) + values["jacks_up"].get(species, 0)
        if species in values["up"] and sampled > counted:
            message = (
                f"{sampled:,} {species_name(species)} were sampled, but only {counted:,} were "
                "counted up. A sampled fish is counted too."
            )
            yield about(entry, message, field="sampled", detail=species)


def _days_near(entry: Entry) -> list[str]:
    day = datetime.date.fromisoformat(entry.values["date"])
    offsets = range(-NEIGHBOUR_DAYS, NEIGHBOUR_DAYS + 1)
    return [f"{FORM}|{day + datetime.timedelta(offset)}" for offset in offsets]


def _finding(stretch: Stretch, message: str, detail: str) -> Finding:
    scope = f"{FORM}|{stretch.date}"
    return Finding(scope, FORM, message, stretch.id, str(stretch.date), detail=detail)


def _unlikely_days(season: Season, scopes: set[str], written: Sequence[Entry]) -> Iterator[Finding]:
    dates = {datetime.date.fromisoformat(scope.partition("|")[2]) for scope in scopes}
    reach = datetime.timedelta(NEIGHBOUR_DAYS)
    records = WeirCount.counting(season).filter(
        date__range=(min(dates) - reach, max(dates) + reach)
    )
    days = by_day(read_stretches(records.exclude(method=OTHER)))
    totals = _totals(days)
    for date in sorted(dates & days.keys()):
        for site, stretches in days[date].items():
            yield from _counted_twice(stretches)
            yield from _whole_and_parts(stretches)
            yield from _spikes(stretches, totals[site])


def _totals(days: StretchesByDay) -> dict[int, dict[tuple[datetime.date, str], float]]:
    """By site, then date and species."""
    totals: dict[int, dict[tuple[datetime.date, str], float]] = {}
    for date, sites in days.items():
        for site, stretches in sites.items():
            own = totals.setdefault(site, {})
            for species in _species_of(stretches):
                counts = standing(stretches, species)
                own[date, species] = sum(each.adults.get(species, 0) for each in counts)
    return totals


def _species_of(stretches: Sequence[Stretch]) -> list[str]:
    return sorted({species for each in stretches for species in each.adults})


def _counted_twice(stretches: Sequence[Stretch]) -> Iterator[Finding]:
    counts = [each for each in stretches if any(each.adults.values())]
    whole = {each.method: each for each in counts if each.start is None}
    if WEIR in whole and VIDEO in whole:
        message = (
            "The weir and the video each have a count of this whole day, and the two are added. "
            "If they are the same fish, void one."
        )
        yield _finding(whole[VIDEO], message, "both")
    for first, second in pairwise(each for each in counts if each.start is not None):
        if first.end is not None and (second.start or 0) < first.end:
            message = "This count begins before the one before it ends. Are fish counted twice?"
            yield _finding(second, message, "overlap")


def _whole_and_parts(stretches: Sequence[Stretch]) -> Iterator[Finding]:
    for whole in (each for each in stretches if each.start is None):
        parts = [e for e in stretches if e.start is not None and e.method == whole.method]
        for species in _species_of(parts):
            added = sum(each.adults.get(species, 0) for each in parts)
            if added and whole.adults.get(species, added) != added:
                message = (
                    f"The whole day's {whole.adults[species]:,.0f} {species_name(species)} are "
                    f"used in place of its parts, which add up to {added:,.0f}. If this count is "
                    "itself only a part, give it a starting time."
                )
                yield _finding(whole, message, f"parts {species}")


def _spikes(
    stretches: Sequence[Stretch], totals: Mapping[tuple[datetime.date, str], float]
) -> Iterator[Finding]:
    date = stretches[0].date
    for species in _species_of(stretches):
        fish = totals[date, species]
        if fish < SMALLEST_SPIKE:
            continue
        offsets = [*range(-NEIGHBOUR_DAYS, 0), *range(1, NEIGHBOUR_DAYS + 1)]
        keys = ((date + datetime.timedelta(offset), species) for offset in offsets)
        near = [totals[key] for key in keys if key in totals]
        if len(near) >= NEIGHBOUR_DAYS and fish > SPIKE_RATIO * max(near):
            largest = max(standing(stretches, species), key=lambda e: e.adults.get(species, 0))
            message = (
                f"The day has {fish:,.0f} {species_name(species)}, and no day within "
                f"{NEIGHBOUR_DAYS} of it has over {max(near):,.0f}. Is there a digit too many?"
            )
            yield _finding(largest, message, f"spike {species}")


add_rule(Rule("weir_day", "Unlikely day at a weir", [FORM], _days_near, _unlikely_days))
