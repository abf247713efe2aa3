"""Charts of surveys, coded wire tags and the set net."""

from typing import Any

import altair as alt

from estimation.analyses.cwt import BROODS
from estimation.analyses.set_net import NET_DAYS
from estimation.analyses.surveys import FACTOR, SERIES
from estimation.engine.results import Results
from estimation.engine.tables import Row
from estimation.methods.season import normal_interval
from estimation.web.chart_parts import AMBER, GOAL, RIVER, layer, legend_rows
from estimation.web.drawing import INK, Chart, Datasets, instant
from estimation.web.wording import YEAR_SOURCES, number, short_date
from fieldforms.protocol.season import SeasonSettings

PALE = "#7cc3cc"
MINIMUM = "Minimum"
HEIGHT = 240


def _across(title: str | None = None) -> Any:
    axis = alt.Axis(labelAngle=0, labelOverlap=True, labelSeparation=6)
    return alt.X("at:O", title=title, axis=axis)


def _up(field: str = "value", title: str | None = None, form: str = ",~f") -> Any:
    return alt.Y(f"{field}:Q", title=title, axis=alt.Axis(tickCount=5, format=form))


def _kinds(colours: dict[str, str]) -> Any:
    legend = alt.Legend(
        values=alt.ExprRef(expr="legend_entries"), columns=alt.ExprRef(expr="width < 400 ? 2 : 3")
    )
    scale = alt.Scale(domain=list(colours), range=list(colours.values()))
    return alt.Color("kind:N", scale=scale, legend=legend)


def _whiskers(form: str = ",~f") -> Any:
    rule = layer("points").transform_filter("isValid(datum.lower)").mark_rule(color=INK)
    return rule.encode(_across(), _up("lower", form=form), y2="upper:Q")


def _mark(at: int, value: float, se: float | None, places: int = 0) -> Row:
    interval = normal_interval(value, se**2 if se else None)
    tip = f"{at}: {number(value, places)}" + (f" (SE {number(se, places)})" if se else "")
    lower = None if interval.lower is None else max(interval.lower, 0)
    return {"at": at, "value": value, "lower": lower, "upper": interval.upper, "tip": tip}


def _with_legend(marks: list[Row]) -> Datasets:
    drawn = [mark for mark in marks if mark["value"] is not None]
    return {"points": marks, "legend": legend_rows(drawn)}


def series_chart() -> Any:
    colours = {"Measured": RIVER, YEAR_SOURCES["survey"]: PALE, MINIMUM: AMBER}
    goal = layer("goal")
    return alt.layer(
        goal.mark_rect(color=GOAL, opacity=0.11).encode(_up("lower"), y2="upper:Q"),
        layer("points")
        .mark_bar(width=alt.RelativeBandSize(0.8))
        .encode(_across(), _up(), _kinds(colours), tooltip="tip:N"),
        goal.mark_rule(color=GOAL, strokeDash=[5, 4]).encode(_up("lower")),
        _whiskers(),
    ).properties(height=HEIGHT)


def series_data(results: Results, species: str) -> Datasets:
    marks = {}
    for row in results.rows(SERIES, species=species):
        if row["estimate"] is not None:
            kind = YEAR_SOURCES["survey"] if row["source"] == "survey" else "Measured"
            mark = _mark(row["year"], row["estimate"], row["se"])
            marks[row["year"]] = mark | {"kind": MINIMUM if row["minimum"] else kind}
    # A year without an estimate keeps its place on the axis.
    years = range(min(marks), max(marks) + 1) if marks else ()
    every = [marks.get(year, {"at": year, "value": 0, "kind": MINIMUM}) for year in years]
    goal = SeasonSettings.of(results.season).goals.get(species)
    band = [{"lower": goal.lower, "upper": goal.upper or goal.lower}] if goal else []
    return _with_legend(list(marks.values())) | {"points": every, "goal": band}


def factor_chart() -> Any:
    return alt.layer(
        layer("mean").mark_rule(color=RIVER, strokeDash=[5, 4]).encode(_up()),
        _whiskers(),
        layer("points")
        .mark_circle(size=110, opacity=1)
        .encode(_across(), _up(), _kinds({"Used": RIVER, "Left out": AMBER}), tooltip="tip:N"),
    ).properties(height=HEIGHT)


def factor_data(results: Results, species: str) -> Datasets:
    marks = [
        _mark(row["year"], row["annual_factor"], (row["measured_se"] or 0) / row["index_count"], 2)
        | {"kind": "Used" if row["calibration"] else "Left out"}
        for row in results.rows(SERIES, species=species)
        if row["annual_factor"] is not None
    ]
    used = [{"value": r["factor"]} for r in results.rows(FACTOR, species=species) if r["factor"]]
    return _with_legend(marks) | {"mean": used}


def miles_chart() -> Any:
    marks = layer("points").encode(_across("River mile"), _up(), tooltip="tip:N")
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
        _whiskers(".0%"), points.encode(_across(), _up(form=".0%"), tooltip="tip:N")
    ).properties(height=HEIGHT)


def theta_data(results: Results, species: str) -> Datasets:
    broods = (row for row in results.rows(BROODS, species=species) if row["theta"] is not None)
    return {"points": [_mark(r["brood_year"], r["theta"], r["theta_se"], 4) for r in broods]}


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
    drawn = bars.encode(_day(), _up(), x2="end:T", y2=alt.Y2Datum(0), tooltip="tip:N")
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
    colours = _kinds({"Catch": RIVER, "Tags out": AMBER})
    return lines.encode(_day(), _up(), colours, tooltip="tip:N").properties(height=HEIGHT - 28)


def catch_data(results: Results, species: str) -> Datasets:
    marks = [
        {"start": instant(row["date"]), "value": row[column], "kind": kind}
        | {"tip": f"{kind} to {short_date(row['date'])}: {number(row[column])}"}
        for kind, column in (("Catch", "cumulative_catch"), ("Tags out", "tags_out"))
        for row in results.rows(NET_DAYS, species=species)
    ]
    return _with_legend(marks)


CHARTS = [
    Chart("escapement-by-year", series_chart, series_data),
    Chart("annual-factors", factor_chart, factor_data),
    Chart("boat-miles", miles_chart, miles_data),
    Chart("marked-fraction", theta_chart, theta_data),
    Chart("net-cpue", cpue_chart, cpue_data),
    Chart("net-catch", catch_chart, catch_data),
]
