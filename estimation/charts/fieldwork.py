"""Charts of surveys, coded wire tags and the set net."""

from typing import Any

import altair as alt

from estimation.analyses.cwt import BROODS
from estimation.analyses.set_net import NET_DAYS
from estimation.analyses.surveys import FACTOR, SERIES
from estimation.engine.results import Results
from estimation.web.chart_parts import AMBER, GOAL, RIVER, layer
from estimation.web.drawing import INK, Chart, Datasets, instant
from estimation.web.point_charts import (
    HEIGHT,
    across,
    estimate_mark,
    kinds,
    up,
    whiskers,
    with_legend,
)
from estimation.web.wording import YEAR_SOURCES, number, short_date
from fieldforms.protocol.season import SeasonSettings

PALE = "#7cc3cc"
MINIMUM = "Minimum"


def series_chart() -> Any:
    colours = {"Measured": RIVER, YEAR_SOURCES["survey"]: PALE, MINIMUM: AMBER}
    goal = layer("goal")
    return alt.layer(
        goal.mark_rect(color=GOAL, opacity=0.11).encode(up("lower"), y2="upper:Q"),
        layer("points")
        .mark_bar(width=alt.RelativeBandSize(0.8))
        .encode(across(), up(), kinds(colours), tooltip="tip:N"),
        goal.mark_rule(color=GOAL, strokeDash=[5, 4]).encode(up("lower")),
        whiskers(),
    ).properties(height=HEIGHT)


def series_data(results: Results, species: str) -> Datasets:
    marks = {}
    for row in results.rows(SERIES, species=species):
        if row["estimate"] is not None:
            kind = YEAR_SOURCES["survey"] if row["source"] == "survey" else "Measured"
            mark = estimate_mark(row["year"], row["estimate"], row["se"])
            marks[row["year"]] = mark | {"kind": MINIMUM if row["minimum"] else kind}
    # A year without an estimate keeps its place on the axis.
    years = range(min(marks), max(marks) + 1) if marks else ()
    every = [marks.get(year, {"at": year, "value": 0, "kind": MINIMUM}) for year in years]
    goal = SeasonSettings.of(results.season).goals.get(species)
    band = [{"lower": goal.lower, "upper": goal.upper or goal.lower}] if goal else []
    return with_legend(list(marks.values())) | {"points": every, "goal": band}


def factor_chart() -> Any:
    return alt.layer(
        layer("mean").mark_rule(color=RIVER, strokeDash=[5, 4]).encode(up()),
        whiskers(),
        layer("points")
        .mark_circle(size=110, opacity=1)
        .encode(across(), up(), kinds({"Used": RIVER, "Left out": AMBER}), tooltip="tip:N"),
    ).properties(height=HEIGHT)


def factor_data(results: Results, species: str) -> Datasets:
    marks = [
        estimate_mark(
            row["year"], row["annual_factor"], (row["measured_se"] or 0) / row["index_count"], 2
        )
        | {"kind": "Used" if row["calibration"] else "Left out"}
        for row in results.rows(SERIES, species=species)
        if row["annual_factor"] is not None
    ]
    used = [{"value": r["factor"]} for r in results.rows(FACTOR, species=species) if r["factor"]]
    return with_legend(marks) | {"mean": used}


def miles_chart() -> Any:
    marks = layer("points").encode(across("River mile"), up(), tooltip="tip:N")
    return alt.layer(
        marks.mark_bar(color=RIVER),
        marks.transform_filter("datum.missed").mark_text(text="?", dy=-9, fontSize=15, color=INK),
    ).properties(height=HEIGHT)


def miles_data(results: Results, species: str) -> Datasets:
    miles = results.output("survey_counts").details.get("miles", {}).get(species, ())
    marks = [
        {"at": mile, "value": fish or 0, "missed": fish is None}
        | {"tip": f"Mile {mile}: {'not counted' if fish is None else number(fish)}"}
        for mile, fish in miles
    ]
    return {"points": marks}


def theta_chart() -> Any:
    points = layer("points").mark_circle(size=110, opacity=1, color=RIVER)
    return alt.layer(
        whiskers(".0%"), points.encode(across(), up(form=".0%"), tooltip="tip:N")
    ).properties(height=HEIGHT)


def theta_data(results: Results, species: str) -> Datasets:
    broods = (row for row in results.rows(BROODS, species=species) if row["theta"] is not None)
    return {
        "points": [estimate_mark(r["brood_year"], r["theta"], r["theta_se"], 4) for r in broods]
    }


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


CHARTS = [
    Chart("escapement-by-year", series_chart, series_data),
    Chart("annual-factors", factor_chart, factor_data),
    Chart("boat-miles", miles_chart, miles_data),
    Chart("marked-fraction", theta_chart, theta_data),
    Chart("net-cpue", cpue_chart, cpue_data),
    Chart("net-catch", catch_chart, catch_data),
]
