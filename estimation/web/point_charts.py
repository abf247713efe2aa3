"""The axes and marks of charts that draw one dataset, `points`."""

from typing import Any

import altair as alt

from estimation.engine.tables import Row
from estimation.methods.season import normal_interval
from estimation.web.chart_parts import layer, legend_rows
from estimation.web.drawing import INK, Datasets
from estimation.web.wording import number

HEIGHT = 240


def across(title: str | None = None) -> Any:
    axis = alt.Axis(labelAngle=0, labelOverlap=True, labelSeparation=6)
    return alt.X("at:O", title=title, axis=axis)


def up(field: str = "value", title: str | None = None, form: str = ",~f") -> Any:
    return alt.Y(f"{field}:Q", title=title, axis=alt.Axis(tickCount=5, format=form))


def kinds(colours: dict[str, str]) -> Any:
    legend = alt.Legend(
        values=alt.ExprRef(expr="legend_entries"), columns=alt.ExprRef(expr="width < 400 ? 2 : 3")
    )
    scale = alt.Scale(domain=list(colours), range=list(colours.values()))
    return alt.Color("kind:N", scale=scale, legend=legend)


def whiskers(form: str = ",~f") -> Any:
    rule = layer("points").transform_filter("isValid(datum.lower)").mark_rule(color=INK)
    return rule.encode(across(), up("lower", form=form), y2="upper:Q")


def estimate_mark(at: int, value: float, se: float | None, places: int = 0) -> Row:
    interval = normal_interval(value, se**2 if se else None)
    tip = f"{at}: {number(value, places)}" + (f" (SE {number(se, places)})" if se else "")
    lower = None if interval.lower is None else max(interval.lower, 0)
    return {"at": at, "value": value, "lower": lower, "upper": interval.upper, "tip": tip}


def with_legend(marks: list[Row]) -> Datasets:
    drawn = [mark for mark in marks if mark["value"] is not None]
    return {"points": marks, "legend": legend_rows(drawn)}
