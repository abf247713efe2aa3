"""Each brood's marked fraction."""

from typing import Any

import altair as alt

from estimation.engine.results import Results
from estimation.topics.cwt.analysis import BROODS
from estimation.web.chart_parts import RIVER, layer
from estimation.web.drawing import Chart, Datasets
from estimation.web.point_charts import (
    HEIGHT,
    across,
    estimate_mark,
    up,
    whiskers,
)


def theta_chart() -> Any:
    points = layer("points").mark_circle(size=110, opacity=1, color=RIVER)
    return alt.layer(
        whiskers(".0%"), points.encode(across(), up(form=".0%"), tooltip="tip:N")
    ).properties(height=HEIGHT)


def theta_data(results: Results, species: str) -> Datasets:
    broods = (row for row in results.rows(BROODS, species=species) if row["theta"] is not None)
    return {
        "points": [estimate_mark(r["brood_year"], r["theta"], r["theta_se"], 4) for r in broods]
    }


CHARTS = [Chart("marked-fraction", theta_chart, theta_data)]
