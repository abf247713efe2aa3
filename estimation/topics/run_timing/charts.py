"""The run-timing fit against its data."""

from typing import Any

import altair as alt
import numpy as np

from estimation.engine.bayesian.store import shown
from estimation.engine.results import Results
from estimation.engine.tables import Row
from estimation.methods.daily import Method
from estimation.methods.run_timing.filling import decode, draw_days
from estimation.methods.run_timing.runs import date_of
from estimation.topics.passage.sources import day_methods
from estimation.web.chart_parts import (
    RIVER,
    colour_by_kind,
    date_axis,
    fish_axis,
    frame_layer,
    frame_rows,
    layer,
    legend_rows,
    tips,
)
from estimation.web.drawing import Chart, Datasets, instant
from estimation.web.wording import between, number, short_date

MODELLED = day_methods()[Method.RUN_TIMING].colour
FIT_KINDS = {"Observed": RIVER, "Curve": "#4a4a4a", "Unobserved": MODELLED}


def fit_chart() -> Any:
    colour, at = colour_by_kind(FIT_KINDS.items()), date_axis("at")
    return alt.layer(
        frame_layer(),
        layer("unobserved")
        .mark_rule(strokeWidth=2, opacity=0.5)
        .encode(at, fish_axis("lower"), colour, y2="upper:Q"),
        layer("curve").mark_line(strokeWidth=1.8).encode(at, fish_axis("fish"), colour),
        layer("unobserved")
        .mark_point(size=28, opacity=1, fill="white")
        .encode(at, fish_axis("fish"), colour, tooltip=tips("day", "median", "interval")),
        layer("observed")
        .mark_circle(size=42, opacity=1)
        .encode(at, fish_axis("fish"), colour, tooltip=tips("day", "estimate")),
    ).properties(height=260)


def fit_data(results: Results, species: str) -> Datasets:
    fit = shown(results.season, Method.RUN_TIMING.value, species)
    if fit is None:
        return {name: [] for name in ("frame", "curve", "observed", "unobserved", "legend")}
    curve, observed = decode(fit.output), dict(fit.output["observed"])
    first, last = fit.output["days"]
    days = range(first, last + 1)
    others = [day for day in days if day not in observed]
    quantiles = np.quantile(draw_days(curve, observed, others), [0.5, 0.025, 0.975], axis=1)

    def point(day: int, fish: float, kind: str) -> Row:
        date = date_of(day, fit.output["year"])
        return {"at": instant(date), "day": short_date(date), "fish": fish, "kind": kind}

    trend = zip(days, curve.trend(days).tolist(), strict=True)
    found = {
        "observed": [
            point(d, n, "Observed") | {"estimate": number(n)} for d, n in observed.items()
        ],
        "curve": [point(day, fish, "Curve") for day, fish in trend],
        "unobserved": [
            point(day, median, "Unobserved")
            | {
                "lower": low,
                "upper": high,
                "median": number(median),
                "interval": between(low, high),
            }
            for day, (median, low, high) in zip(others, quantiles.T.tolist(), strict=True)
        ],
    }
    ends = [str(date_of(day, fit.output["year"])) for day in (first, last)]
    legend = legend_rows([row for rows in found.values() for row in rows])
    return found | {"frame": frame_rows(ends), "legend": legend}


CHARTS = [Chart("run-timing", fit_chart, fit_data)]
