"""The experiment's estimates, and the lengths of its samples."""

from typing import Any

import altair as alt

from estimation.engine.results import Results
from estimation.topics.fish.chart_parts import (
    length_axis,
    share_axis,
    with_legend,
)
from estimation.topics.mark_recapture.details import RecaptureDetails
from estimation.topics.mark_recapture.findings import estimates
from estimation.web.chart_parts import (
    AMBER,
    CORAL,
    RIVER,
    VIOLET,
    colour_by_kind,
    layer,
)
from estimation.web.drawing import Chart, Datasets
from estimation.web.wording import between, number

SAMPLES = {"Marked": RIVER, "Examined": AMBER, "Recaptured": VIOLET}
CHOICES = {"Chosen": CORAL, "Not chosen": RIVER}


def estimates_chart() -> Any:
    base = layer("rows").encode(
        alt.Y("name:N", title=None, sort=None),
        colour_by_kind(CHOICES.items()),
        tooltip=["name:N", "fish:N", "interval:N"],
    )
    fish = alt.X("lower:Q", title="Fish", axis=alt.Axis(tickCount=3, format=",d"))
    interval = base.mark_rule(strokeWidth=3).encode(fish, alt.X2("upper:Q"))
    point = base.mark_circle(size=160, opacity=1).encode(alt.X("estimate:Q"))
    return (interval + point).properties(height=200)


def estimates_data(results: Results, species: str) -> Datasets:
    output = results.output("mark_recapture")
    found = output.read(RecaptureDetails).species.get(species)
    return with_legend(
        [
            {name: row[name] for name in ("estimate", "lower", "upper")}
            | {"name": row["label"].replace(", stratified", ""), "fish": number(row["estimate"])}
            | {"interval": between(row["lower"], row["upper"])}
            | {"kind": "Chosen" if row["chosen"] else "Not chosen"}
            for row in estimates(output, species)
            if found and row["size"] == found.size_class and row["lower"] is not None
        ]
    )


def curves_chart() -> Any:
    lines = layer("rows").mark_line(interpolate="step-after", strokeWidth=2)
    return lines.encode(
        length_axis("length"), share_axis("share"), colour_by_kind(SAMPLES.items())
    ).properties(height=200)


def curves_data(results: Results, species: str) -> Datasets:
    found = results.output("mark_recapture").read(RecaptureDetails).species.get(species)
    return with_legend(
        [
            {"kind": curve.name, "length": length, "share": share}
            for curve in (found.curves if found else ())
            for length, share in zip(
                [curve.lengths[0] - 1, *curve.lengths], [0, *curve.shares], strict=True
            )
        ]
    )


CHARTS = [
    Chart("recapture-estimates", estimates_chart, estimates_data),
    Chart("recapture-lengths", curves_chart, curves_data),
]
