"""The axes that charts of sampled fish share."""

from typing import Any

import altair as alt

from estimation.engine.tables import Row
from estimation.web.chart_parts import (
    legend_rows,
)
from estimation.web.drawing import Datasets

TICKS = alt.ExprRef(expr="max(3, min(10, width / 80))")
LENGTH_AXIS = alt.Axis(grid=False, tickCount=TICKS, format="d", labelFlush=False)


def with_legend(rows: list[Row]) -> Datasets:
    return {"rows": rows, "legend": legend_rows(rows)}


def share_axis(field: str) -> Any:
    return alt.Y(f"{field}:Q", title=None, axis=alt.Axis(format="%", tickCount=5))


def length_axis(field: str) -> Any:
    scale = alt.Scale(zero=False, nice=False)
    return alt.X(f"{field}:Q", title="Length (mm)", scale=scale, axis=LENGTH_AXIS)
