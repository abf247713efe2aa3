"""The region's table: a row per river and species, in the order that its reader asks for."""

from collections.abc import Iterator, Sequence

from estimation.engine.tables import SPECIES, TRUST, TRUST_REASON, Column, Row, Table, fish_column
from estimation.publishing.region.rivers import River, Run

REGION = Table(
    "region",
    "Rivers",
    "A row per station and species, for each station's current season.",
    (
        Column("area", "text", "Area", "The management area, if the station names one."),
        Column("station", "text", "Station", "The station's code."),
        Column("river", "text", "River", "The station's name."),
        Column("year", "integer", "Year", "The season."),
        SPECIES,
        Column("size_class", "text", "Size class", "The fish that the total counts: all or large."),
        fish_column("estimate", "Total", "The adopted escapement, so far if the run is on."),
        fish_column("lower", "Lower", "Lower end of the 95% interval."),
        fish_column("upper", "Upper", "Upper end of the 95% interval."),
        TRUST,
        TRUST_REASON,
        fish_column("goal_lower", "Goal, lower", "The lower end of the escapement goal."),
        fish_column("goal_upper", "Goal, upper", "The upper end, if the goal has one."),
        Column("standing", "text", "Standing", "The total against its goal, in words."),
        Column("chance", "number", "Chance", "Of reaching the goal's lower end, by the forecast."),
        Column("last_day", "date", "Last day", "The latest finished day."),
        fish_column("usual", "Usual by then", "The median of past years' totals by that date."),
        Column("past_years", "integer", "Past years", "The years in that median."),
        Column("age_hours", "number", "Age of the data", "Since the last entry arrived.", "hours"),
        Column("attention", "text", "Attention", "What needs it, if anything does."),
        Column("data_status", "text", "Status", "preliminary, or the release."),
    ),
)
SORTS = ("river", "estimate", "goal_lower", "chance", "usual", "age_hours")
# A sparkline's box.
WIDTH, HEIGHT = 100, 24


def rows_of(rivers: Sequence[River]) -> Iterator[Row]:
    """They also hold the `River` and the `Run`, for the page."""
    for river in rivers:
        season, age = river.season, river.age
        shared = dict.fromkeys(REGION.names) | {
            "area": season.station.area,
            "station": season.station.code,
            "river": season.station.name,
            "year": season.year,
            "age_hours": None if age is None else age.total_seconds() / 3600,
            "data_status": season.data_status,
            "of_river": river,
        }
        if not river.runs:
            yield shared | _attention(river.concerns)
        for run in river.runs:
            yield shared | _of_run(run) | _attention([*river.concerns, run.concern])


def _attention(concerns: list[str]) -> Row:
    said = [concern for concern in concerns if concern]
    return {"concerns": said, "attention": "; ".join(said) or None}


def _of_run(run: Run) -> Row:
    standing, headline, glance = run.standing, run.standing.headline, run.glance
    return {
        "run": run,
        "species": run.species,
        "size_class": "large" if headline.large else "all",
        "estimate": headline.estimate,
        "lower": headline.lower,
        "upper": headline.upper,
        "trust": standing.trust.value,
        "trust_reason": headline.reason or None,
        "goal_lower": standing.goal and standing.goal.lower,
        "goal_upper": standing.goal and standing.goal.upper,
        "standing": standing.label,
        "chance": run.chance,
        "last_day": glance and glance.last_day,
        "usual": glance and glance.usual,
        "past_years": glance and glance.past_years,
    }


def by_area(rows: list[Row], sort: str) -> list[tuple[str, list[Row]]]:
    """`sort` is one of `SORTS`, after a minus for falling order. Any other puts concerns first."""
    name = sort.removeprefix("-")
    if name in SORTS:
        known = [row for row in rows if row[name] is not None]
        known.sort(key=lambda row: row[name], reverse=sort != name)
        rows = known + [row for row in rows if row[name] is None]
    else:
        rows = sorted(rows, key=lambda row: (not row["of_river"].concerns, not row["concerns"]))
    # Areas come in the order of their first rows, so the top row of all stays on top.
    areas: dict[str, list[Row]] = {}
    for row in rows:
        areas.setdefault(row["area"], []).append(row)
    return list(areas.items())


def sparkline(days: Sequence[int | None]) -> str:
    """An SVG path of the daily passage, broken where a day has no estimate."""
    tallest = max([1, *(fish for fish in days if fish is not None)])
    steps, drawing = [], False
    for day, fish in enumerate(days):
        if fish is not None:
            x, y = day * WIDTH / max(len(days) - 1, 1), HEIGHT * (1 - max(fish, 0) / tallest)
            steps.append(f"L{x:.0f} {y:.0f}" if drawing else f"M{x:.0f} {y:.0f}h0")
        drawing = fish is not None
    return "".join(steps)
