"""Fit against data for the length means, species timing and species mixture."""

from collections.abc import Mapping
from typing import Any

import altair as alt
import numpy as np

from estimation.engine.bayesian.store import shown
from estimation.engine.results import Results
from estimation.engine.tables import Row
from estimation.methods.species_timing import share
from estimation.topics.sonar.species.length_means import group_name
from estimation.topics.sonar.species.mixture import BIN_MM
from estimation.topics.sonar.species.timing import date_of
from estimation.web.chart_parts import AMBER, CORAL, RIVER, layer
from estimation.web.drawing import INK, Chart, Datasets, instant
from estimation.web.wording import short_date
from fieldforms.species import species_name

FIRST, SECOND, PAST, LEFT_OUT = RIVER, CORAL, "#c3ccd0", AMBER
GROUPS = (FIRST, "#56a8b7", "#a8431f", AMBER)
HEIGHT = 270


def _colour(*colours: str) -> Any:
    """The colours go to the rows of the `legend` dataset, in order."""
    scale = alt.Scale(domain=alt.ExprRef(expr="legend_entries"), range=list(colours))
    return alt.Color("kind:N", scale=scale, legend=alt.Legend(symbolOpacity=1, symbolStrokeWidth=0))


def _output(results: Results, model: str) -> Mapping[str, Any]:
    fit = shown(results.season, model)
    return fit.output if fit else {}


def length_chart() -> Any:
    x = alt.X("year:Q", title=None, scale=alt.Scale(zero=False, nice=False, padding=14))
    # The bars stand beyond the last year, where there is nothing to label.
    label = "datum.value > data('fitted')[0].last ? '' : datum.label"
    x = x.axis(format="d", grid=False, ticks=False, tickCount=5, tickMinStep=1, labelExpr=label)
    colour = _colour(*GROUPS)

    def y(field: str) -> Any:
        return alt.Y(f"{field}:Q", title="Mean length (mm)", scale=alt.Scale(zero=False))

    tips = [
        alt.Tooltip("kind:N", title="Group"),
        alt.Tooltip("year:Q", title="Year", format="d"),
        alt.Tooltip("mean:Q", title="Mean (mm)", format=".0f"),
        alt.Tooltip("fish:Q", title="Fish"),
    ]
    fitted = layer("fitted")
    return alt.layer(
        layer("bands").mark_rect(opacity=0.09).encode(y("lower"), colour, y2="upper:Q"),
        layer("samples")
        .mark_circle(size=32, opacity=0.9)
        .encode(x, y("mean"), colour, tooltip=tips),
        fitted.mark_rule(strokeWidth=3).encode(x, y("lower"), colour, y2="upper:Q"),
        fitted.mark_square(size=60, opacity=1).encode(x, y("mean"), colour),
    ).properties(height=HEIGHT)


def length_data(results: Results, species: str) -> Datasets:
    output = _output(results, "length_means")
    data: Datasets = {name: [] for name in ("bands", "samples", "fitted", "legend")}
    for place, group in enumerate(output.get("groups", ())):
        kind = {"kind": group_name(group["species"], group["sex"])}
        # Side by side, just after the last year, so that the bars do not hide one another.
        step = max(output["year"] - min(g["samples"][0][0] for g in output["groups"]), 5) / 40
        at = {"year": output["year"] + step * (place + 1), "last": output["year"]}
        data["legend"].append(kind)
        data["bands"].append(kind | _interval(group["all_years_mean"], group["between_years_sd"]))
        data["fitted"].append(kind | at | _interval(group["mean"], group["mean_se"]))
        data["samples"] += [
            kind | {"year": year, "fish": fish, "mean": mean}
            for year, fish, mean in group["samples"]
        ]
    return data


def _interval(mean: float, sd: float) -> Row:
    return {"mean": mean, "lower": mean - 1.96 * sd, "upper": mean + 1.96 * sd}


def timing_chart() -> Any:
    axis = alt.Axis(format="%b %-d", grid=False, tickCount=5, labelFlush=False)
    x = alt.X("at:T", title=None, scale=alt.Scale(type="utc"), axis=axis)
    y = alt.Y("share:Q", title="Share of the day's fish", scale=alt.Scale(domain=[0, 1]))
    y, colour = y.axis(format="%", tickCount=5), _colour(FIRST, PAST, LEFT_OUT)
    size = alt.Size("fish:Q", legend=None, scale=alt.Scale(range=[12, 220]))
    tips = [
        alt.Tooltip("day:N", title="Day"),
        alt.Tooltip("share:Q", title="Share", format=".0%"),
        alt.Tooltip("fish:Q", title="Fish counted"),
    ]
    return alt.layer(
        layer("past")
        .mark_line(strokeWidth=1.3)
        .encode(x, y, colour, detail="year:N", tooltip=alt.Tooltip("year:N", title="Year")),
        layer("days").mark_circle(opacity=0.5).encode(x, y, colour, size, tooltip=tips),
        layer("fitted").mark_line(strokeWidth=3).encode(x, y, colour),
    ).properties(height=HEIGHT)


def timing_data(results: Results, species: str) -> Datasets:
    output = _output(results, "species_timing")
    if not output:
        return {name: [] for name in ("past", "days", "fitted", "legend")}
    curve, days = output["curve"], np.array(output["days"])
    kinds = [f"{species_name(output['species'][0])}, {curve['year']}", "Past years", "Left out"]
    counted = days[np.array(output["total"]).any(axis=0)]
    grid = np.unique(np.linspace(counted.min(), counted.max(), 30).round())

    def line(year: Mapping[str, Any], kind: str) -> list[Row]:
        shares = share(year["intercept"], year["slope"], grid).round(4)
        return [
            {"at": instant(date_of(curve, x)), "share": p, "kind": kind, "year": year["year"]}
            for x, p in zip(grid.tolist(), shares.tolist(), strict=True)
        ]

    *past, own = output["years"]
    own_kind = kinds[2] if own["excluded"] else kinds[0]
    seen = zip(output["days"], output["first"][-1], output["total"][-1], strict=True)
    return {
        "past": [point for year in past if not year["excluded"] for point in line(year, kinds[1])],
        "fitted": line(own, kinds[0]),
        "days": [
            {"at": instant(date_of(curve, x)), "day": short_date(date_of(curve, x))}
            | {"share": first / fish, "fish": fish, "kind": own_kind}
            for x, first, fish in seen
            if fish
        ],
        "legend": [{"kind": kind} for kind in kinds[: 3 if own["excluded"] else 2]],
    }


def mixture_chart() -> Any:
    scale = alt.Scale(zero=False, nice=False)
    x = alt.X("length:Q", title="Sonar length (mm)", scale=scale).axis(grid=False, tickCount=6)
    y, colour = (
        alt.Y("fish:Q", title="Targets").axis(tickCount=5),
        _colour(PAST, FIRST, SECOND, INK),
    )
    tips = [alt.Tooltip("bin:N", title="Length (mm)"), alt.Tooltip("fish:Q", title="Targets")]
    return alt.layer(
        layer("bins").mark_rect().encode(x, y, colour, x2="end:Q", y2=alt.datum(0), tooltip=tips),
        layer("curves").mark_line(interpolate="monotone", strokeWidth=2.2).encode(x, y, colour),
    ).properties(height=HEIGHT)


def mixture_data(results: Results, species: str) -> Datasets:
    output = _output(results, "mixture")
    data: Datasets = {name: [] for name in ("bins", "curves", "legend")}
    if not output:
        return data
    kinds, half = ["Measured", *map(species_name, output["species"]), "Both"], BIN_MM / 2
    for middle, fish, first, second in output["histogram"]:
        span = f"{middle - half:.0f} to {middle + half:.0f}"
        bar = {"length": middle - 0.93 * half, "end": middle + 0.93 * half, "bin": span}
        data["bins"].append(bar | {"fish": fish, "kind": kinds[0]})
        for kind, expected in zip(kinds[1:], (first, second, first + second), strict=True):
            data["curves"].append({"length": middle, "fish": expected, "kind": kind})
    return data | {"legend": [{"kind": kind} for kind in kinds]}


CHARTS = [
    Chart("length-means", length_chart, length_data),
    Chart("species-timing", timing_chart, timing_data),
    Chart("mixture", mixture_chart, mixture_data),
]
