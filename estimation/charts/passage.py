"""The run so far: cumulative passage, daily passage, and the counting behind them."""

import datetime
from collections.abc import Iterable
from typing import Any

import altair as alt

from estimation.analyses.daily import DAILY
from estimation.analyses.tower import MISSED, NOT_ENTERED, UNRATED
from estimation.drawing import INK, MUTED, Chart, Datasets, instant
from estimation.models import Result
from estimation.results import Results
from estimation.tables import Row
from estimation.wording import METHODS, number, short_date
from fieldforms.access import season_url
from fieldforms.models.counts import CLARITY
from fieldforms.protocol.season import SeasonSettings

RIVER, GOAL, PAST = "#11697a", "#3c8a4e", "#aeb8bd"
PAST_YEARS = 5
SHORTEST_AXIS_DAYS = 14
# Clear water is blue and muddy water brown.
_WATER = ("#11697a", "#56a8b7", "#b5dde2", "#d9b277", "#8f6230")
STATES = {
    **{
        rating: (f"{rating} {label}", _WATER[rating - 1])
        for rating, (label, _) in enumerate(CLARITY.steps, 1)
    },
    UNRATED: ("Clarity not given", "#8f9fd1"),
    MISSED: ("Could not count", "#4a4a4a"),
    NOT_ENTERED: ("Not entered", "#eef0f1"),
}


def _layer(dataset: str) -> Any:
    return alt.Chart(alt.NamedData(name=dataset))


def _x(field: str) -> Any:
    ticks = alt.ExprRef(expr="max(3, min(10, width / 90))")
    axis = alt.Axis(format="%b %-d", grid=False, tickCount=ticks, labelFlush=False)
    return alt.X(f"{field}:T", title=None, scale=alt.Scale(type="utc"), axis=axis)


def _y(field: str) -> Any:
    axis = alt.Axis(tickCount=5, tickMinStep=1, format=",d")
    return alt.Y(f"{field}:Q", title=None, scale=alt.Scale(nice=False), axis=axis)


def _colour(palette: Iterable[tuple[str, str]]) -> Any:
    """Colours never change, but the legend lists only what the `legend` dataset holds."""
    labels, colours = zip(*palette, strict=True)
    legend = alt.Legend(values=alt.ExprRef(expr="legend_entries"), symbolOpacity=1)
    return alt.Color("kind:N", scale=alt.Scale(domain=labels, range=colours), legend=legend)


def _legend_rows(rows: list[Row]) -> list[Row]:
    return [{"kind": kind} for kind in dict.fromkeys(row["kind"] for row in rows)]


def _tips(*fields: str) -> list[Any]:
    return [alt.Tooltip(f"{field}:N", title=field.capitalize()) for field in fields]


def _frame() -> Any:
    """Holds the axes open, however few the days or the fish."""
    return _layer("frame").mark_point(opacity=0, aria=False).encode(_x("at"), _y("fish"))


def _frame_rows(dates: list[str]) -> list[Row]:
    if not dates:
        return []
    start = instant(min(dates), -0.5)
    end = max(instant(max(dates), 0.5), instant(min(dates), SHORTEST_AXIS_DAYS))
    return [{"at": start, "fish": 0}, {"at": end, "fish": 5}]


def _day(results: Results, species: str, day: str) -> Row:
    link = season_url("day", results.season, day=day)
    return {"day": short_date(day), "link": f"{link}?species={species}"}


def _interval(lower: float | None, upper: float | None) -> str:
    return "not yet known" if lower is None else f"{number(lower)} to {number(upper)}"


def cumulative_chart() -> Any:
    goal, run, past = _layer("goal"), _layer("run"), _layer("past")
    hover = alt.selection_point(
        name="hover", on="pointerover", nearest=True, empty=False, clear="pointerout"
    )
    return alt.layer(
        _frame(),
        goal.mark_rect(color=GOAL, opacity=0.11).encode(_y("lower"), y2="top:Q"),
        goal.mark_rule(color=GOAL, strokeDash=[5, 4]).encode(_y("lower")),
        goal.mark_text(
            align="left", baseline="top", dx=8, dy=7, color="#276236", fontSize=13, x=0
        ).encode(_y("top"), text="label:N"),
        past.mark_line(color=PAST, strokeWidth=1.3).encode(_x("at"), _y("fish"), detail="year:N"),
        _layer("past_ends")
        .mark_text(align="right", dy=-7, color=MUTED, fontSize=11)
        .encode(_x("at"), _y("fish"), text="year:N"),
        run.mark_area(color=RIVER, opacity=0.22).encode(_x("at"), _y("lower"), y2="upper:Q"),
        run.mark_line(color=RIVER, strokeWidth=2.8).encode(_x("at"), _y("fish")),
        _layer("latest").mark_circle(color=RIVER, size=80, opacity=1).encode(_x("at"), _y("fish")),
        _layer("latest")
        .mark_text(align="right", dx=-8, dy=-12, color=INK, fontSize=14, fontWeight="bold")
        .encode(_x("at"), _y("fish"), text="total:N"),
        run.mark_circle(color=RIVER, size=70)
        .encode(
            _x("at"),
            _y("fish"),
            opacity=alt.when(hover).then(alt.value(1)).otherwise(alt.value(0)),
            tooltip=_tips("day", "total", "interval"),
        )
        .add_params(hover),
    ).properties(height=320)


def cumulative_data(results: Results, species: str) -> Datasets:
    rows = results.rows(DAILY, species=species)
    run = [
        {
            "at": instant(row["date"]),
            "day": short_date(row["date"]),
            "fish": row["cumulative"],
            "lower": _not_below_zero(row["cumulative_lower"], row["cumulative"]),
            "upper": row["cumulative_upper"],
            "total": number(row["cumulative"]),
            "interval": _interval(row["cumulative_lower"], row["cumulative_upper"]),
        }
        for row in rows
    ]
    years = _past_years(results, species)
    past = [point for year in years for point in year]
    highest = max((point.get("upper") or point["fish"] for point in [*run, *past]), default=0)
    return {
        "frame": _frame_rows([row["date"] for row in rows]),
        "goal": _goal_rows(results, species, highest),
        "run": run,
        "latest": run[-1:],
        "past": past,
        "past_ends": [year[-1] for year in years],
    }


def _not_below_zero(bound: float | None, total: float) -> float | None:
    return None if bound is None else max(bound, min(total, 0))


def _goal_rows(results: Results, species: str, highest: float) -> list[Row]:
    goal = SeasonSettings.of(results.season).goals.get(species)
    if goal is None:
        return []
    if goal.upper is None:
        top = max(goal.lower * 1.25, highest)
        return [{"lower": goal.lower, "top": top, "label": f"Goal: at least {goal.lower:,}"}]
    label = f"Goal: {goal.lower:,} to {goal.upper:,}"
    return [{"lower": goal.lower, "top": goal.upper, "label": label}]


def _past_years(results: Results, species: str) -> list[list[Row]]:
    """The station's latest earlier seasons, moved onto this year's calendar."""
    season = results.season
    stored = Result.objects.filter(
        analysis="daily", season__station=season.station_id, season__year__lt=season.year
    ).order_by("-season__year")
    years = []
    for year, tables in stored.values_list("season__year", "tables")[:PAST_YEARS]:
        shift = (datetime.date(season.year, 7, 1) - datetime.date(year, 7, 1)).days
        rows = [row for row in tables.get(DAILY.name, ()) if row["species"] == species]
        # A year with days missing is a minimum.
        label = f"{year}+" if any(row["estimate"] is None for row in rows) else str(year)
        if any(row["estimate"] is not None for row in rows):
            years.append(
                [
                    {"at": instant(row["date"], shift), "fish": row["cumulative"], "year": label}
                    for row in rows
                ]
            )
    return years


def daily_chart() -> Any:
    return alt.layer(
        _frame(),
        _layer("days")
        .mark_rect(cursor="pointer")
        .encode(
            _x("start"),
            _y("fish"),
            _colour(METHODS.values()),
            x2="end:T",
            y2=alt.datum(0),
            opacity=alt.Opacity("opacity:Q", scale=None),
            href="link:N",
            tooltip=[*_tips("day", "method", "estimate"), "SE:N"],
        ),
        _layer("errors")
        .mark_rule(color=INK, opacity=0.45)
        .encode(_x("at"), _y("lower"), y2="upper:Q"),
    ).properties(height=220)


def daily_data(results: Results, species: str) -> Datasets:
    rows = results.rows(DAILY, species=species)
    # A day without an estimate is a pale column of full height, never a bar of zero.
    tallest = max([5, *((row["estimate"] or 0) + (row["se"] or 0) for row in rows)])
    days = []
    for row in sorted(rows, key=lambda row: list(METHODS).index(row["method"])):
        label, _ = METHODS[row["method"]]
        missing = row["estimate"] is None
        if missing and row["provisional"]:
            continue
        days.append(
            _day(results, species, row["date"])
            | {
                "start": instant(row["date"], -0.41),
                "end": instant(row["date"], 0.41),
                "fish": tallest if missing else row["estimate"],
                "kind": label,
                "opacity": 0.5 if missing or row["provisional"] else 1,
                "method": f"{label} (provisional)" if row["provisional"] else label,
                "estimate": number(row["estimate"]),
                "SE": number(row["se"], 1),
            }
        )
    errors = [
        {
            "at": instant(row["date"]),
            "lower": row["estimate"] - row["se"],
            "upper": row["estimate"] + row["se"],
        }
        for row in rows
        if row["se"]
    ]
    frame = _frame_rows(_entered_dates(results, rows))
    return {"frame": frame, "days": days, "errors": errors, "legend": _legend_rows(days)}


def _entered_dates(results: Results, rows: list[Row]) -> list[str]:
    """The season's days, and any next to them on which the crew could not count."""
    entered = results.output("tower").details.get("states", {})
    dates = [row["date"] for row in rows] or sorted(entered)[-1:]
    for end, step in ((min, -1), (max, 1)) if dates else ():
        day = datetime.date.fromisoformat(end(dates))
        while (day := day + datetime.timedelta(step)).isoformat() in entered:
            dates.append(day.isoformat())
    return sorted(dates)


def effort_chart() -> Any:
    hours = alt.Y(
        "from:Q",
        title=None,
        scale=alt.Scale(domain=[24, 0], nice=False),
        axis=alt.Axis(
            values=[0, 4, 8, 12, 16, 20, 24],
            grid=False,
            labelExpr="format(datum.value, '02d') + ':00'",
        ),
    )
    return alt.layer(
        _layer("frame").mark_point(opacity=0, aria=False).encode(_x("at")),
        _layer("hours")
        .mark_rect(cursor="pointer", aria=False)
        .encode(
            _x("start"),
            hours,
            _colour(STATES.values()),
            x2="end:T",
            y2="to:Q",
            href="link:N",
            tooltip=_tips("day", "hour", "water", "count"),
        ),
    ).properties(height=220)


def effort_data(results: Results, species: str) -> Datasets:
    details = results.output("tower").details
    dates = _entered_dates(results, results.rows(DAILY, species=species))
    counts = details.get("counts", {}).get(species, {})
    cells: dict[int, list[Row]] = {state: [] for state in STATES}
    for day in dates:
        column = _day(results, species, day)
        column |= {"start": instant(day, -0.46), "end": instant(day, 0.46)}
        for hour, state in enumerate(details.get("states", {}).get(day, [NOT_ENTERED] * 24)):
            label, _ = STATES[state]
            fish = counts[day][hour] if day in counts else None
            cells[state].append(
                column
                | {"from": hour + 0.05, "to": hour + 0.95, "kind": label}
                | {"hour": f"{hour:02}:00", "water": label}
                | {"count": "no count" if fish is None else number(fish)}
            )
    hours = [cell for group in cells.values() for cell in group]
    return {"frame": _frame_rows(dates), "hours": hours, "legend": _legend_rows(hours)}


CHARTS = [
    Chart("cumulative", cumulative_chart, cumulative_data),
    Chart("daily", daily_chart, daily_data),
    Chart("effort", effort_chart, effort_data),
]
