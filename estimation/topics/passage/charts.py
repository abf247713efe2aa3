"""The run so far: cumulative passage, daily passage, and the counting behind them."""

import datetime
from typing import Any

import altair as alt

from estimation.engine.results import Results
from estimation.engine.tables import Row
from estimation.methods.trust.judgement import Trust
from estimation.models import Result
from estimation.topics.passage.sources import (
    attended_dates,
    day_methods,
)
from estimation.topics.passage.tables import DAILY
from estimation.web.chart_parts import (
    PAST,
    RIVER,
    colour_by_kind,
    date_axis,
    fish_axis,
    frame_layer,
    frame_rows,
    goal_layers,
    goal_rows,
    layer,
    legend_rows,
    tips,
)
from estimation.web.drawing import INK, MUTED, Chart, Datasets, instant
from estimation.web.wording import between, number, short_date
from fieldforms.access import season_url

PAST_YEARS = 5


def day_link(results: Results, species: str, day: str) -> Row:
    link = season_url("day", results.season, day=day)
    return {"day": short_date(day), "link": f"{link}?species={species}"}


def _interval(lower: float | None, upper: float | None) -> str:
    return "not yet known" if lower is None else between(lower, upper)


def cumulative_chart() -> Any:
    run, past = layer("run"), layer("past")
    hover = alt.selection_point(
        name="hover", on="pointerover", nearest=True, empty=False, clear="pointerout"
    )
    return alt.layer(
        frame_layer(),
        *goal_layers(),
        past.mark_line(color=PAST, strokeWidth=1.3).encode(
            date_axis("at"), fish_axis("fish"), detail="year:N"
        ),
        layer("past_ends")
        .mark_text(align="right", dy=-7, color=MUTED, fontSize=11)
        .encode(date_axis("at"), fish_axis("fish"), text="year:N"),
        run.mark_area(color=RIVER, opacity=0.22).encode(
            date_axis("at"), fish_axis("lower"), y2="upper:Q"
        ),
        run.mark_line(color=RIVER, strokeWidth=2.8).encode(date_axis("at"), fish_axis("fish")),
        layer("latest")
        .mark_circle(color=RIVER, size=80, opacity=1)
        .encode(date_axis("at"), fish_axis("fish")),
        layer("latest")
        .mark_text(align="right", dx=-8, dy=-12, color=INK, fontSize=14, fontWeight="bold")
        .encode(date_axis("at"), fish_axis("fish"), text="total:N"),
        run.mark_circle(color=RIVER, size=70)
        .encode(
            date_axis("at"),
            fish_axis("fish"),
            opacity=alt.when(hover).then(alt.value(1)).otherwise(alt.value(0)),
            tooltip=tips("day", "total", "interval"),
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
        "frame": frame_rows([row["date"] for row in rows]),
        "goal": goal_rows(results, species, highest),
        "run": run,
        "latest": run[-1:],
        "past": past,
        "past_ends": [year[-1] for year in years],
    }


def _not_below_zero(bound: float | None, total: float) -> float | None:
    return None if bound is None else max(bound, min(total, 0))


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
        # A release of the first format has no judgement, only its missing days.
        marked = any(r["estimate"] is None or Trust(r.get("trust") or "sound").marked for r in rows)
        label = f"{year}+" if marked else str(year)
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
        frame_layer(),
        layer("days")
        .mark_rect(cursor="pointer")
        .encode(
            date_axis("start"),
            fish_axis("fish"),
            colour_by_kind((each.label, each.colour) for each in day_methods().values()),
            x2="end:T",
            y2=alt.datum(0),
            opacity=alt.Opacity("opacity:Q", scale=None),
            href="link:N",
            tooltip=[*tips("day", "method", "estimate"), "SE:N"],
        ),
        layer("errors")
        .mark_rule(color=INK, opacity=0.45)
        .encode(date_axis("at"), fish_axis("lower"), y2="upper:Q"),
    ).properties(height=220)


def daily_data(results: Results, species: str) -> Datasets:
    rows = results.rows(DAILY, species=species)
    # A day without an estimate is a pale column of full height, never a bar of zero.
    tallest = max([5, *((row["estimate"] or 0) + (row["se"] or 0) for row in rows)])
    days = []
    for row in sorted(rows, key=lambda row: day_methods()[row["method"]].rank):
        label = day_methods()[row["method"]].label
        missing = row["estimate"] is None
        if missing and row["provisional"]:
            continue
        days.append(
            day_link(results, species, row["date"])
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
    frame = frame_rows(entered_dates(results, rows))
    return {"frame": frame, "days": days, "errors": errors, "legend": legend_rows(days)}


def entered_dates(results: Results, rows: list[Row]) -> list[str]:
    """The season's days, and any next to them on which the crew could not count."""
    entered = {day.isoformat() for day in attended_dates(results)}
    dates = [row["date"] for row in rows] or sorted(entered)[-1:]
    for end, step in ((min, -1), (max, 1)) if dates else ():
        day = datetime.date.fromisoformat(end(dates))
        while (day := day + datetime.timedelta(step)).isoformat() in entered:
            dates.append(day.isoformat())
    return sorted(dates)


CHARTS = [
    Chart("cumulative", cumulative_chart, cumulative_data),
    Chart("daily", daily_chart, daily_data),
]
