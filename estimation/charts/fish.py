"""Charts of sampled fish: the experiment's estimates and lengths, and the run's composition."""

from typing import Any

import altair as alt

from estimation.composition.tables import AGE_SEX, EGGS, LENGTH_CLASSES
from estimation.engine.results import Results
from estimation.engine.tables import Row
from estimation.recapture.page import estimates
from estimation.web.chart_parts import (
    AMBER,
    CORAL,
    RIVER,
    VIOLET,
    colour_by_kind,
    layer,
    legend_rows,
)
from estimation.web.drawing import Chart, Datasets
from estimation.web.wording import between, number

SEXES = {"Female": CORAL, "Male": RIVER, "All fish": "#8a9aa0"}
SAMPLES = {"Marked": RIVER, "Examined": AMBER, "Recaptured": VIOLET}
CHOICES = {"Chosen": CORAL, "Not chosen": RIVER}
TICKS = alt.ExprRef(expr="max(3, min(10, width / 80))")
LENGTH_AXIS = alt.Axis(grid=False, tickCount=TICKS, format="d", labelFlush=False)


def _datasets(rows: list[Row]) -> Datasets:
    return {"rows": rows, "legend": legend_rows(rows)}


def _share(field: str) -> Any:
    return alt.Y(f"{field}:Q", title=None, axis=alt.Axis(format="%", tickCount=5))


def _length(field: str) -> Any:
    scale = alt.Scale(zero=False, nice=False)
    return alt.X(f"{field}:Q", title="Length (mm)", scale=scale, axis=LENGTH_AXIS)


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
    size = output.details.get("species", {}).get(species, {}).get("size_class")
    return _datasets(
        [
            {name: row[name] for name in ("estimate", "lower", "upper")}
            | {"name": row["label"].replace(", stratified", ""), "fish": number(row["estimate"])}
            | {"interval": between(row["lower"], row["upper"])}
            | {"kind": "Chosen" if row["chosen"] else "Not chosen"}
            for row in estimates(output, species)
            if row["size"] == size and row["lower"] is not None
        ]
    )


def curves_chart() -> Any:
    lines = layer("rows").mark_line(interpolate="step-after", strokeWidth=2)
    return lines.encode(
        _length("length"), _share("share"), colour_by_kind(SAMPLES.items())
    ).properties(height=200)


def curves_data(results: Results, species: str) -> Datasets:
    details = results.output("mark_recapture").details.get("species", {}).get(species, {})
    return _datasets(
        [
            {"kind": curve["name"], "length": length, "share": share}
            for curve in details.get("curves", ())
            for length, share in zip(
                [curve["lengths"][0] - 1, *curve["lengths"]], [0, *curve["shares"]], strict=True
            )
        ]
    )


def _by_sex(rows: list[Row]) -> list[Row]:
    """The sexes' rows, or those of all fish where none was sexed."""
    names = {"female": "Female", "male": "Male", "all": "All fish"}
    return [
        row | {"kind": names[row["sex"]], "share": f"{row['proportion']:.1%}"}
        for row in [row for row in rows if row["sex"] != "all"] or rows
    ]


def ages_chart() -> Any:
    age = alt.X("age:N", title="Age", axis=alt.Axis(labelAngle=0))
    bars = layer("rows").mark_bar().encode(age, _share("proportion"), colour_by_kind(SEXES.items()))
    tips = ["age:N", "sex:N", "share:N", "fish:N"]
    return bars.encode(alt.Order("kind:N"), tooltip=tips).properties(height=220)


def ages_data(results: Results, species: str) -> Datasets:
    rows = results.rows(AGE_SEX, species=species, size_class="all")
    return _datasets(_by_sex([row for row in rows if row["age"] != "all"]))


def lengths_chart() -> Any:
    bars = layer("rows").mark_rect(stroke="white", strokeWidth=0.5)
    return bars.encode(
        *(
            _length("length_from"),
            alt.X2("end:Q"),
            _share("top"),
            alt.Y2("base:Q"),
            colour_by_kind(SEXES.items()),
        ),
        tooltip=["lengths:N", "sex:N", "share:N", "fish:N"],
    ).properties(height=220)


def _span(row: Row) -> Row:
    return {"end": row["length_to"] + 1, "lengths": f"{row['length_from']}–{row['length_to']} mm"}


def lengths_data(results: Results, species: str) -> Datasets:
    stacked: dict[int, float] = {}
    rows = []
    for row in _by_sex(results.rows(LENGTH_CLASSES, species=species)):
        base = stacked.get(row["length_from"], 0.0)
        stacked[row["length_from"]] = base + row["proportion"]
        rows.append(row | _span(row) | {"base": base, "top": base + row["proportion"]})
    return _datasets(rows)


def eggs_chart() -> Any:
    bars = layer("rows").mark_rect(color=SEXES["Female"], stroke="white", strokeWidth=0.5)
    eggs = alt.Y("eggs:Q", title=None, axis=alt.Axis(format="~s", tickCount=5))
    return bars.encode(
        *(_length("length_from"), alt.X2("end:Q"), eggs, alt.Y2(datum=0)),
        tooltip=["lengths:N", alt.Tooltip("eggs:Q", format=",.0f")],
    ).properties(height=220)


def eggs_data(results: Results, species: str) -> Datasets:
    rows = results.rows(EGGS, species=species)
    return {"rows": [row | _span(row) for row in rows if row["length_to"] and row["eggs"]]}


CHARTS = [
    Chart("recapture-estimates", estimates_chart, estimates_data),
    Chart("recapture-lengths", curves_chart, curves_data),
    Chart("ages", ages_chart, ages_data),
    Chart("length-classes", lengths_chart, lengths_data),
    Chart("eggs", eggs_chart, eggs_data),
]
