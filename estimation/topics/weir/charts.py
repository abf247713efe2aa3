"""The counting behind a weir's days: which were a census, and how the river stood."""

from typing import Any

import altair as alt
from django.db.models import Avg

from estimation.engine.results import Results
from estimation.engine.tables import Row
from estimation.topics.passage.charts import day_link, entered_dates
from estimation.topics.passage.tables import DAILY
from estimation.topics.weir.day import weir_rows
from estimation.web.chart_parts import (
    CORAL,
    RIVER,
    colour_by_kind,
    date_axis,
    frame_rows,
    layer,
    legend_rows,
    tips,
)
from estimation.web.drawing import Chart, Datasets, instant
from estimation.web.wording import number
from fieldforms.models.weir import WeirCount

CENSUS, PARTIAL, LOST, LEVEL, WARMTH = "Census", "Partial", "No count", "Level", "Temperature"
COLOURS = {CENSUS: "#d3ead9", PARTIAL: "#f3cf94", LOST: "#b4bcc0", LEVEL: RIVER, WARMTH: CORAL}


def weir_chart() -> Any:
    colour = colour_by_kind(COLOURS.items())

    def line(dataset: str, unit: str, side: Any) -> Any:
        if_read = alt.ExprRef(f"length(data('{dataset}')) ? 1 : 0")
        axis = alt.Axis(orient=side, grid=False, tickCount=4, minExtent=20, titleOpacity=if_read)
        reading = alt.Y("value:Q", title=unit, scale=alt.Scale(zero=False), axis=axis)
        marks = layer(dataset).mark_line(point=alt.OverlayMarkDef(size=10), aria=False)
        return marks.encode(date_axis("at"), reading, colour)

    days = (
        layer("days")
        .mark_rect(cursor="pointer", aria=False)
        .encode(
            date_axis("start"),
            colour,
            x2="end:T",
            href="link:N",
            tooltip=tips("day", "counting", "seen"),
        )
    )
    return (
        alt.layer(
            layer("frame").mark_point(opacity=0, aria=False).encode(date_axis("at")),
            days,
            line("levels", "Level, ft", "left"),
            line("temperatures", "°C", "right"),
        )
        .resolve_scale(y="independent")
        .properties(height=220)
    )


def _day(results: Results, species: str, date: str, counted: Row) -> Row:
    fish = counted.get("adults")
    kind = LOST if fish is None else CENSUS if counted["census"] else PARTIAL
    return day_link(results, species, date) | {
        "start": instant(date, -0.5),
        "end": instant(date, 0.5),
        "kind": kind,
        "counting": kind,
        "seen": number(fish),
    }


def weir_data(results: Results, species: str) -> Datasets:
    dates = entered_dates(results, results.rows(DAILY, species=species))
    counted = {row["date"]: row for row in weir_rows(results, species)}
    days = [_day(results, species, date, counted.get(date, {})) for date in dates]
    water = WeirCount.counting(results.season).filter(date__in=dates).values("date")
    means = list(water.annotate(level=Avg("water_level"), warmth=Avg("temperature")))

    def readings(name: str, kind: str) -> list[Row]:
        return [
            {"at": instant(day["date"].isoformat()), "value": value, "kind": kind}
            for day in means
            if (value := dict(day)[name]) is not None
        ]

    levels, temperatures = readings("level", LEVEL), readings("warmth", WARMTH)
    return {
        "frame": frame_rows(dates),
        "days": days,
        "levels": levels,
        "temperatures": temperatures,
        "legend": legend_rows([*days, *levels, *temperatures]),
    }


CHARTS = [Chart("weir", weir_chart, weir_data)]
