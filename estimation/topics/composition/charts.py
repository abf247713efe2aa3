"""The run's ages, lengths and eggs."""

from typing import Any

import altair as alt

from estimation.engine.results import Results
from estimation.engine.tables import Row
from estimation.topics.composition.tables import AGE_SEX, EGGS, LENGTH_CLASSES
from estimation.topics.fish.chart_parts import (
    length_axis,
    share_axis,
    with_legend,
)
from estimation.web.chart_parts import (
    CORAL,
    RIVER,
    colour_by_kind,
    layer,
)
from estimation.web.drawing import Chart, Datasets

SEXES = {"Female": CORAL, "Male": RIVER, "All fish": "#8a9aa0"}


def _by_sex(rows: list[Row]) -> list[Row]:
    """The sexes' rows, or those of all fish where none was sexed."""
    names = {"female": "Female", "male": "Male", "all": "All fish"}
    return [
        row | {"kind": names[row["sex"]], "share": f"{row['proportion']:.1%}"}
        for row in [row for row in rows if row["sex"] != "all"] or rows
    ]


def ages_chart() -> Any:
    age = alt.X("age:N", title="Age", axis=alt.Axis(labelAngle=0))
    bars = (
        layer("rows")
        .mark_bar()
        .encode(age, share_axis("proportion"), colour_by_kind(SEXES.items()))
    )
    tips = ["age:N", "sex:N", "share:N", "fish:N"]
    return bars.encode(alt.Order("kind:N"), tooltip=tips).properties(height=220)


def ages_data(results: Results, species: str) -> Datasets:
    rows = results.rows(AGE_SEX, species=species, size_class="all")
    return with_legend(_by_sex([row for row in rows if row["age"] != "all"]))


def lengths_chart() -> Any:
    bars = layer("rows").mark_rect(stroke="white", strokeWidth=0.5)
    return bars.encode(
        length_axis("length_from"),
        alt.X2("end:Q"),
        share_axis("top"),
        alt.Y2("base:Q"),
        colour_by_kind(SEXES.items()),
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
    return with_legend(rows)


def eggs_chart() -> Any:
    bars = layer("rows").mark_rect(color=SEXES["Female"], stroke="white", strokeWidth=0.5)
    eggs = alt.Y("eggs:Q", title=None, axis=alt.Axis(format="~s", tickCount=5))
    return bars.encode(
        length_axis("length_from"),
        alt.X2("end:Q"),
        eggs,
        alt.Y2(datum=0),
        tooltip=["lengths:N", alt.Tooltip("eggs:Q", format=",.0f")],
    ).properties(height=220)


def eggs_data(results: Results, species: str) -> Datasets:
    rows = results.rows(EGGS, species=species)
    return {"rows": [row | _span(row) for row in rows if row["length_to"] and row["eggs"]]}


CHARTS = [
    Chart("ages", ages_chart, ages_data),
    Chart("length-classes", lengths_chart, lengths_data),
    Chart("eggs", eggs_chart, eggs_data),
]
