"""What the sonar saw: the lengths of its targets, and its counts beside the tower's."""

from typing import Any

import altair as alt

from estimation.engine.results import Results
from estimation.topics.sonar.analysis import BIN_MM, PAIRS, SonarDetails
from estimation.web.chart_parts import AMBER, VIOLET, layer
from estimation.web.drawing import MUTED, Chart, Datasets
from estimation.web.wording import short_date
from fieldforms.protocol.season import SeasonSettings
from fieldforms.protocol.sonar import SonarSettings
from fieldforms.species import species_name

PALE_VIOLET = "#b3aae3"


def _colour(*colours: str) -> Any:
    return alt.Color("kind:N", scale=alt.Scale(range=colours), sort=None)


def lengths_chart() -> Any:
    axis = alt.Axis(grid=False, format="d", tickCount=6)
    bars = layer("bins").mark_rect(stroke="white", strokeWidth=0.5)
    return bars.encode(
        alt.X("from:Q", title="Length on sonar (mm)", scale=alt.Scale(zero=False), axis=axis),
        alt.Y("targets:Q", title="Targets", axis=alt.Axis(tickCount=5, tickMinStep=1)),
        alt.Y2(datum=0),
        _colour(PALE_VIOLET, VIOLET),
        x2="to:Q",
        tooltip=["from:Q", "to:Q", "targets:Q"],
    ).properties(height=240)


def lengths_data(results: Results, species: str) -> Datasets:
    threshold = SonarSettings.of(results.season).sonar_threshold
    return {
        "bins": [
            {"from": start, "to": start + BIN_MM, "targets": targets}
            | {"kind": f"Under {threshold} mm" if start < threshold else f"{threshold} mm or more"}
            for start, targets in results.output("sonar").read(SonarDetails).lengths
        ]
    }


def pairs_chart() -> Any:
    axis = alt.Axis(tickCount=5, tickMinStep=1)
    x, y = alt.X("tower:Q", title="Tower", axis=axis), alt.Y("sonar:Q", title="Sonar", axis=axis)
    equal = layer("equal").mark_line(color=MUTED, strokeDash=[4, 4], strokeWidth=1).encode(x, y)
    days = layer("days").mark_point(filled=True, size=70, opacity=0.85)
    tips = ["day:N", "periods:Q", "tower:Q", "sonar:Q"]
    points = days.encode(x, y, _colour(VIOLET, AMBER), tooltip=tips)
    return alt.layer(equal, points).properties(height=240)


def pairs_data(results: Results, species: str) -> Datasets:
    first = species_name(SeasonSettings.of(results.season).species[0])
    kinds = {f"{first}, large": ("tower_first", "sonar_large"), "All": ("tower_all", "sonar_all")}
    days = [
        {"day": short_date(row["date"]), "periods": row["periods"], "kind": kind}
        | {"tower": row[tower], "sonar": row[sonar]}
        for kind, (tower, sonar) in kinds.items()
        for row in results.rows(PAIRS, ruled_out=False)
        if row[tower] is not None
    ]
    top = max((max(day["tower"], day["sonar"]) for day in days), default=0)
    return {"days": days, "equal": [{"tower": n, "sonar": n} for n in (0, top) if days]}


CHARTS = [
    Chart("sonar-lengths", lengths_chart, lengths_data),
    Chart("sonar-and-tower", pairs_chart, pairs_data),
]
