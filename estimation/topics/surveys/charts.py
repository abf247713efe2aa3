"""Escapement by year, the calibration years, and a boat survey by mile."""

from typing import Any

import altair as alt

from estimation.engine.results import Results
from estimation.engine.tables import Row
from estimation.topics.surveys.findings import mark_of
from estimation.topics.surveys.summaries import SurveyCounts
from estimation.topics.surveys.tables import FACTOR, SERIES
from estimation.web.chart_parts import AMBER, CORAL, GOAL, RIVER, layer
from estimation.web.drawing import INK, Chart, Datasets
from estimation.web.point_charts import (
    HEIGHT,
    across,
    estimate_mark,
    kinds,
    up,
    whiskers,
    with_legend,
)
from estimation.web.wording import TRUST_LABELS, number
from fieldforms.protocol.season import SeasonSettings

PALE = "#7cc3cc"
FROM_SURVEYS = "From surveys"
MINIMUM, UNRELIABLE = TRUST_LABELS["minimum"], TRUST_LABELS["unreliable"]


def series_chart() -> Any:
    colours = {"Measured": RIVER, FROM_SURVEYS: PALE, MINIMUM: AMBER, UNRELIABLE: CORAL}
    goal = layer("goal")
    return alt.layer(
        goal.mark_rect(color=GOAL, opacity=0.11).encode(up("lower"), y2="upper:Q"),
        layer("points")
        .mark_bar(width=alt.RelativeBandSize(0.8))
        .encode(across(), up(), kinds(colours), tooltip="tip:N"),
        goal.mark_rule(color=GOAL, strokeDash=[5, 4]).encode(up("lower")),
        whiskers(),
    ).properties(height=HEIGHT)


def _year_mark(row: Row) -> Row:
    mark = estimate_mark(row["year"], row["estimate"], row["se"])
    if kind := mark_of(row):
        tip = f"{mark['tip']}. {row['trust_reason'] or kind}"
        return mark | {"kind": kind, "tip": tip, "lower": None, "upper": None}
    if row["lower"] is not None:
        mark |= {"lower": row["lower"], "upper": row["upper"]}
    surveyed = row["source"] in ("survey", "area_under_curve")
    return mark | {"kind": FROM_SURVEYS if surveyed else "Measured"}


def series_data(results: Results, species: str) -> Datasets:
    rows = results.rows(SERIES, species=species)
    marks = {row["year"]: _year_mark(row) for row in rows if row["estimate"] is not None}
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
    miles = results.output("survey_counts").read(SurveyCounts).miles.get(species, ())
    marks = [
        {"at": mile, "value": fish or 0, "missed": fish is None}
        | {"tip": f"Mile {mile}: {'not counted' if fish is None else number(fish)}"}
        for mile, fish in miles
    ]
    return {"points": marks}


CHARTS = [
    Chart("escapement-by-year", series_chart, series_data),
    Chart("annual-factors", factor_chart, factor_data),
    Chart("boat-miles", miles_chart, miles_data),
]
