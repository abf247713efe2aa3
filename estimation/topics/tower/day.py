"""The tower's part of a day's page: its periods, and their expansion."""

import datetime
import math

from estimation.engine.results import Results
from estimation.engine.tables import Row
from estimation.methods.daily import Method
from estimation.methods.expansion import Design
from estimation.topics.passage.sources import DayAccount
from estimation.topics.passage.steps import Shift, expansion_steps
from estimation.topics.tower.analysis import (
    SHIFTS,
    TOWER_DAYS,
    TowerDetails,
    design_of,
    usable_share,
)
from fieldforms.models.counts import TowerCount, TowerShift, net_passage
from fieldforms.protocol.tower import TowerSettings


def account(results: Results, species: str, date: datetime.date, row: Row | None) -> DayAccount:
    key = {"species": species, "date": date.isoformat()}
    design = design_of(results.season)
    shifts = [
        # The stored count is rounded, and one that was scaled up from a short watch is not whole.
        Shift(
            each["shift"],
            each["estimate"] * each["periods"] / design.possible_periods,
            each["periods"],
            each["estimate"],
            each["s2"],
        )
        for each in results.rows(SHIFTS, **key, complete=True)
    ]
    expanded = next(iter(results.rows(TOWER_DAYS, **key)), {})
    chosen = row is not None and row["method"] in (Method.TOWER, Method.TOWER_ONE_SHIFT)
    return DayAccount(
        why=_why(row, TowerSettings.of(results.season)) if row else "",
        steps=expansion_steps(expanded, shifts, design),
        borrows_cv=expanded.get("variance") is None,
        template="estimation/topics/tower/day.html",
        context={
            "shifts": periods_by_shift(results, species, date),
            "set_aside": row["tower_estimate"] if row and not chosen else None,
        },
    )


def _why(row: Row, settings: TowerSettings) -> str:
    complete = row["complete_shifts"]
    shifts = (
        f"{complete} of {settings.shifts_per_day} shifts {'has' if complete == 1 else 'have'} "
        f"the {settings.min_periods} counted periods that make a shift complete"
    )
    if row["method"] == Method.TOWER:
        return f"{shifts}, so the day is expanded from the tower's counts."
    if row["method"] == Method.TOWER_ONE_SHIFT:
        return f"Only {shifts}. It stands for the day, and other days show how shifts differ."
    return f"So far {shifts}." if row["provisional"] else f"At the tower, {shifts}."


def periods_by_shift(results: Results, species: str, date: datetime.date) -> list[Row]:
    """Each shift with its hours as entered, and why any of them is not used."""
    season, settings = results.season, TowerSettings.of(results.season)
    counts = list(TowerCount.counting(season).filter(date=date).select_related("site"))
    if not counts:
        return []
    notes = list(TowerShift.counting(season).filter(date=date))
    totals = {r["shift"]: r for r in results.rows(SHIFTS, species=species, date=date.isoformat())}
    used = results.output("tower").read(TowerDetails).counts.get(species, {}).get(date)
    # While a recompute is pending, the stored hours say nothing about the newest entries.
    used = None if results.stale else used
    several = len({count.site for count in counts}) > 1
    shifts = []
    for index in range(settings.shifts_per_day):
        hours = range(index * settings.shift_hours, (index + 1) * settings.shift_hours)
        periods = []
        for hour in hours:
            periods += [
                _period(count, species, settings, several, not used or used[hour] is not None)
                for count in counts
                if count.hour == hour
            ] or [{"hour": hour, "unused": "Not entered"}]
        shifts.append(
            {
                "number": index + 1,
                "periods": periods,
                "total": totals.get(index + 1),
                "notes": [note for note in notes if note.shift == index + 1],
            }
        )
    return shifts


def _period(
    count: TowerCount, species: str, settings: TowerSettings, several: bool, matched: bool
) -> Row:
    net = net_passage({"up": count.up, "down": count.down, "net": count.net}).get(species)
    share = usable_share(count.minutes_watched, Design(settings.period_minutes))
    reasons = {
        "Too murky": count.clarity is not None and count.clarity > settings.max_clarity,
        "Could not count": count.missed,
        "Watched too briefly": math.isnan(share),
        "Left blank": net is None,
        "Other tower missing": not matched,
    }
    return {
        "hour": count.hour,
        "site": count.site.name if several else "",
        "up": count.up.get(species),
        "down": count.down.get(species),
        "net": net,
        "minutes": None if share == 1 else count.minutes_watched,
        "scaled": None if net is None else net / share,
        "clarity": count.clarity,
        "comment": count.comment,
        "unused": next((reason for reason, holds in reasons.items() if holds), ""),
    }
