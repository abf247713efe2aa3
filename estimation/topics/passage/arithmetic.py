"""A day's estimate retold step by step, from the stored results, so that it can be checked."""

import datetime
from dataclasses import dataclass
from typing import Any

from estimation.engine.results import Results
from estimation.engine.tables import Row
from estimation.methods.daily import Method
from estimation.methods.expansion import Design
from estimation.topics.passage.analysis import DAILY, PASSAGE
from estimation.topics.sonar.analysis import LARGE, SMALL, SONAR_DAYS
from estimation.topics.sonar.mixture_days import MIXTURE_DAYS
from estimation.topics.tower.analysis import SHIFTS, TOWER_DAYS, design_of
from estimation.web.wording import days, number, short_date
from fieldforms.models.counts import TowerCount, TowerShift, net_passage
from fieldforms.protocol.season import SeasonSettings
from fieldforms.protocol.sonar import SonarSettings
from fieldforms.protocol.tower import TowerSettings


@dataclass(frozen=True)
class Step:
    title: str
    working: str
    result: str
    # In the ADF&G operational plan for the Chena and Salcha rivers (2019).
    equation: str


def _n(value: float | None) -> str:
    return number(value, 2).removesuffix(".00")


def explain_day(results: Results, species: str, date: datetime.date) -> dict[str, Any]:
    key = {"species": species, "date": date.isoformat()}
    row = next(iter(results.rows(DAILY, **key)), None)
    tower = next(iter(results.rows(TOWER_DAYS, **key)), None)
    steps = []
    if row and tower and row["method"] in (Method.TOWER, Method.TOWER_ONE_SHIFT):
        shifts = results.rows(SHIFTS, **key, complete=True)
        steps += _expansion(tower, shifts, design_of(results.season)) if shifts else []
    if row and row["method"] == Method.MOVING_AVERAGE:
        steps.append(_average(results, row))
    sonar = _sonar(results, species, date)
    by_length = bool(row and sonar and row["method"] == Method.SONAR_THRESHOLD)
    if sonar and by_length:
        steps += sonar.pop("steps")
    borrows_cv = by_length and sonar and sonar["variance"] is None
    if row and row["method"] == Method.SONAR_MIXTURE:
        for mixed in results.rows(MIXTURE_DAYS, **key):
            steps += _mixture(results, mixed)
            borrows_cv = mixed["variance"] is None
    if row and (borrows_cv or row["method"] in (Method.TOWER_ONE_SHIFT, Method.MOVING_AVERAGE)):
        mean_cv = results.rows(PASSAGE, species=species)[0]["mean_cv"]
        if mean_cv is not None:
            working = f"({mean_cv:.4f} × {_n(row['estimate'])})²"
            steps.append(Step("Variance, from the mean CV", working, _n(row["variance"]), "13"))
    if row and steps and row["variance"] is not None:
        steps.append(Step("Standard error", f"√{_n(row['variance'])}", _n(row["se"]), ""))
    why = _why(row, TowerSettings.of(results.season))
    modelled = results.output("daily").details.get("modelled", {}).get(species, {}).get(key["date"])
    return {"row": row, "steps": steps, "why": why, "sonar": sonar, "modelled": modelled}


def _sonar(results: Results, species: str, date: datetime.date) -> Row | None:
    """The day's targets of the size that stands for this species, and their expansion."""
    sizes = dict(zip(SeasonSettings.of(results.season).species, (LARGE, SMALL), strict=False))
    found = results.rows(SONAR_DAYS, date=date.isoformat(), size=sizes.get(species))
    if not found:
        return None
    day = found[0]
    shifts = results.output("sonar").details["shifts"][day["size"]][day["date"]]
    steps = _expansion(day, shifts, design_of(results.season)) if shifts else []
    return day | {"steps": steps, "settings": SonarSettings.of(results.season)}


def _mixture(results: Results, day: Row) -> list[Step]:
    shifts = results.output("sonar_mixture").details["shifts"][day["species"]][day["date"]]
    steps = _expansion(day, shifts, design_of(results.season)) if shifts else []
    if day["variance"] is None:
        return steps
    terms = [_n(day[name]) for name in ("between_shifts", "within_shifts", "apportionment")]
    doubt = "The mixture's variance of each shift's count, expanded as the count is"
    return [
        *steps[:-1],
        Step("Variance from telling species apart", doubt, terms[-1], "46"),
        Step("Variance", " + ".join(terms), _n(day["variance"]), "46"),
    ]


def _expansion(day: Row, shifts: list[Row], design: Design) -> list[Step]:
    M, H, h = _n(design.possible_periods), design.shifts, len(shifts)
    steps = [
        Step(
            f"Shift {shift['shift']}",
            f"{_n(shift['count'])} fish × {M} possible periods ÷ {shift['periods']} counted",
            _n(shift["estimate"]),
            "1",
        )
        for shift in shifts
    ]
    added = " + ".join(_n(shift["estimate"]) for shift in shifts)
    working = f"({added}) ÷ {h} complete × {H} shifts in a day"
    steps.append(Step("The day", working, _n(day["estimate"]), "2, 3"))
    if day["variance"] is None:
        return steps
    mean = day["estimate"] / H
    s1 = sum((shift["estimate"] - mean) ** 2 for shift in shifts) / max(h - 1, 1)
    terms = " + ".join(
        f"(1 − {shift['periods']}/{M}) × {M}² × {number(shift['s2'], 4)} ÷ {shift['periods']}"
        for shift in shifts
    )
    between, within = _n(day["between_shifts"]), _n(day["within_shifts"])
    return [
        *steps,
        Step("Variance between shifts", f"(1 − {h}/{H}) × {H}² × {_n(s1)} ÷ {h}", between, "5–7"),
        Step("Variance within shifts", f"{H}/{h} × [{terms}]", within, "4, 6, 8"),
        Step("Variance", f"{between} + {within}", _n(day["variance"]), "6"),
    ]


def _average(results: Results, row: Row) -> Step:
    near = results.output("daily").details["averaged"][row["species"]][row["date"]]
    used = [day for day in results.rows(DAILY, species=row["species"]) if day["date"] in near]
    added = " + ".join(f"{_n(day['estimate'])} on {short_date(day['date'])}" for day in used)
    return Step("Mean of nearby days", f"({added}) ÷ {len(used)}", _n(row["estimate"]), "14")


def _why(row: Row | None, settings: TowerSettings) -> str:
    if row is None:
        return "This day is not in the season's total."
    if row["override_reason"]:
        return "A biologist chose this day's method."
    complete = row["complete_shifts"]
    shifts = (
        f"{complete} of {settings.shifts_per_day} shifts {'has' if complete == 1 else 'have'} "
        f"the {settings.min_periods} counted periods that make a shift complete"
    )
    if row["method"] == Method.TOWER:
        return f"{shifts}, so the day is expanded from the tower's counts."
    if row["method"] == Method.TOWER_ONE_SHIFT:
        return f"Only {shifts}. It stands for the day, and the variance comes from other days."
    if row["method"] == Method.MOVING_AVERAGE:
        return f"{shifts}, so the day takes the mean of the observed days around it."
    if row["method"] == Method.SONAR_MIXTURE:
        return f"At the tower, {shifts}, so sonar targets are shared out by the species mixture."
    if row["method"] == Method.SONAR_THRESHOLD:
        return f"At the tower, {shifts}, so the day is expanded from sonar targets, by length."
    if row["method"] == Method.RUN_TIMING:
        return f"{shifts}, and nothing else fills the day, so it comes from the run-timing model."
    if row["method"] != Method.NONE:
        return f"{shifts}, so the tower gives no estimate."
    if row["provisional"]:
        return f"So far {shifts}."
    return (
        f"{shifts}. A gap is filled only if it lasts at most {days(settings.max_gap_days)} "
        "and has an observed day on each side, or else by a fitted run-timing model."
    )


def periods_by_shift(results: Results, species: str, date: datetime.date) -> list[Row]:
    """Each shift with its hours as entered, and why any of them is not used."""
    season, settings = results.season, TowerSettings.of(results.season)
    counts = list(TowerCount.counting(season).filter(date=date).select_related("site"))
    if not counts:
        return []
    notes = list(TowerShift.counting(season).filter(date=date))
    totals = {r["shift"]: r for r in results.rows(SHIFTS, species=species, date=date.isoformat())}
    used = results.output("tower").details.get("counts", {}).get(species, {}).get(date.isoformat())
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
    reasons = {
        "Too murky": count.clarity is not None and count.clarity > settings.max_clarity,
        "Could not count": count.missed,
        "Left blank": net is None,
        "Other tower missing": not matched,
    }
    return {
        "hour": count.hour,
        "site": count.site.name if several else "",
        "up": count.up.get(species),
        "down": count.down.get(species),
        "net": net,
        "clarity": count.clarity,
        "comment": count.comment,
        "unused": next((reason for reason, holds in reasons.items() if holds), ""),
    }
