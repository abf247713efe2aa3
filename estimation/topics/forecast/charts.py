"""The forecast against past years, and how it has moved."""

from typing import Any

import altair as alt
import numpy as np

from estimation.engine.results import Results
from estimation.engine.tables import Row
from estimation.methods.run_timing.runs import date_of
from estimation.topics.forecast.outlook import past_of, projections
from estimation.topics.passage.tables import DAILY, is_running
from estimation.web.chart_parts import (
    CORAL,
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
from estimation.web.drawing import Chart, Datasets, instant
from estimation.web.wording import between, number, short_date
from fieldforms.protocol.season import SeasonSettings

PROJECTED = CORAL
BAND_KINDS = {"This year": RIVER, "Past years": PAST, "Projected total": PROJECTED}
PATH_KINDS = {"Total so far": RIVER, "Projected total": PROJECTED}


def band_chart() -> Any:
    colour, at = colour_by_kind(BAND_KINDS.items()), date_axis("at")
    past, end = layer("past"), layer("end")
    return alt.layer(
        frame_layer(),
        *goal_layers(),
        past.mark_area(color=PAST, opacity=0.28).encode(at, fish_axis("p10"), y2="p90:Q"),
        past.mark_area(color=PAST, opacity=0.4).encode(at, fish_axis("p25"), y2="p75:Q"),
        past.mark_line(strokeWidth=1.8).encode(at, fish_axis("fish"), colour),
        layer("run").mark_line(strokeWidth=2.8).encode(at, fish_axis("fish"), colour),
        end.mark_rule(strokeWidth=4, strokeCap="round").encode(
            at, fish_axis("lower"), colour, y2="upper:Q"
        ),
        end.mark_circle(size=150, opacity=1, stroke="white").encode(
            at, fish_axis("fish"), colour, tooltip=tips("projected", "interval")
        ),
    ).properties(height=280)


def _projected(row: Row, day: str) -> Row:
    return {
        "at": instant(day),
        "day": short_date(row["date"]),
        "kind": "Projected total",
        "fish": row["estimate"],
        "lower": row["lower"],
        "upper": row["upper"],
        "projected": number(row["estimate"]),
        "interval": between(row["lower"], row["upper"]),
    }


def band_data(results: Results, species: str) -> Datasets:
    past, days = past_of(results, species), results.rows(DAILY, species=species)
    run = [{"at": instant(d["date"]), "fish": d["cumulative"], "kind": "This year"} for d in days]
    dates = [day["date"] for day in days]
    band: list[Row] = []
    if past:
        levels = np.quantile(past.fish.cumsum(axis=1), [0.1, 0.25, 0.5, 0.75, 0.9], axis=0)
        for day, values in zip(past.days, levels.T.tolist(), strict=True):
            dates.append(str(date_of(day, results.season.year)))
            named = zip(("p10", "p25", "fish", "p75", "p90"), values, strict=True)
            band.append({"at": instant(dates[-1]), "kind": "Past years"} | dict(named))
    latest = projections(results, species)[-1:] if is_running(results, species) else []
    if latest and (last_day := SeasonSettings.of(results.season).last_day):
        dates.append(str(last_day))
    end = [_projected(row, max(dates)) for row in latest]
    highest = max([0, *(row["p90"] for row in band), *(row["upper"] for row in end)])
    return {
        "frame": frame_rows(dates),
        "goal": goal_rows(results, species, highest),
        "past": band,
        "run": run,
        "end": end,
        "legend": legend_rows([*run, *band, *end]),
    }


def path_chart() -> Any:
    colour, at, path = colour_by_kind(PATH_KINDS.items()), date_axis("at"), layer("path")
    return alt.layer(
        frame_layer(),
        *goal_layers(),
        path.mark_area(color=PROJECTED, opacity=0.18).encode(at, fish_axis("lower"), y2="upper:Q"),
        path.mark_line(strokeWidth=2.2).encode(at, fish_axis("fish"), colour),
        layer("run").mark_line(strokeWidth=2.2).encode(at, fish_axis("fish"), colour),
        path.mark_circle(size=24, opacity=1).encode(
            at, fish_axis("fish"), colour, tooltip=tips("day", "projected", "interval")
        ),
    ).properties(height=280)


def path_data(results: Results, species: str) -> Datasets:
    rows = projections(results, species)
    path = [_projected(row, row["date"]) for row in rows]
    run = [
        {"at": instant(r["date"]), "fish": r["cumulative"], "kind": "Total so far"} for r in rows
    ]
    return {
        "frame": frame_rows([row["date"] for row in rows]),
        "goal": goal_rows(results, species, max((row["upper"] for row in rows), default=0)),
        "path": path,
        "run": run,
        "legend": legend_rows([*run, *path]),
    }


CHARTS = [
    Chart("past-years", band_chart, band_data),
    Chart("forecast", path_chart, path_data),
]
