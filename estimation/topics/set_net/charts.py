"""The set net's catch per hour, and its catch and tags to date."""

from typing import Any

import altair as alt

from estimation.engine.results import Results
from estimation.topics.set_net.analysis import NET_DAYS
from estimation.web.chart_parts import AMBER, RIVER, layer
from estimation.web.drawing import Chart, Datasets, instant
from estimation.web.point_charts import (
    HEIGHT,
    kinds,
    up,
    with_legend,
)
from estimation.web.wording import number, short_date


def _day() -> Any:
    axis = alt.Axis(
        format="%b %-d",
        grid=False,
        tickCount=5,
        labelFlush=False,
        labelOverlap=True,
        labelSeparation=8,
    )
    return alt.X("start:T", title=None, scale=alt.Scale(type="utc"), axis=axis)


def cpue_chart() -> Any:
    bars = layer("points").mark_rect(color=RIVER)
    drawn = bars.encode(_day(), up(), x2="end:T", y2=alt.Y2Datum(0), tooltip="tip:N")
    return drawn.properties(height=HEIGHT)


def cpue_data(results: Results, species: str) -> Datasets:
    marks = [
        {"start": instant(r["date"], -0.42), "end": instant(r["date"], 0.42), "value": r["cpue"]}
        | {"tip": f"{short_date(r['date'])}: {r['catch']} fish in {number(r['effort'], 1)} hours"}
        for r in results.rows(NET_DAYS, species=species)
        if r["cpue"] is not None
    ]
    return {"points": marks}


def catch_chart() -> Any:
    lines = layer("points").mark_line(strokeWidth=2.5, point=alt.OverlayMarkDef(size=14))
    colours = kinds({"Catch": RIVER, "Tags out": AMBER})
    return lines.encode(_day(), up(), colours, tooltip="tip:N").properties(height=HEIGHT - 28)


def catch_data(results: Results, species: str) -> Datasets:
    marks = [
        {"start": instant(row["date"]), "value": row[column], "kind": kind}
        | {"tip": f"{kind} to {short_date(row['date'])}: {number(row[column])}"}
        for kind, column in (("Catch", "cumulative_catch"), ("Tags out", "tags_out"))
        for row in results.rows(NET_DAYS, species=species)
    ]
    return with_legend(marks)


CHARTS = [Chart("net-cpue", cpue_chart, cpue_data), Chart("net-catch", catch_chart, catch_data)]
