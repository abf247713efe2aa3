"""The counting behind the tower's days: each hour and its water."""

import datetime
from typing import Any

import altair as alt

from estimation.engine.results import Results
from estimation.engine.tables import Row
from estimation.topics.passage.charts import day_link, entered_dates
from estimation.topics.passage.tables import DAILY
from estimation.topics.tower.analysis import MISSED, NOT_ENTERED, UNRATED, TowerDetails
from estimation.web.chart_parts import (
    RIVER,
    colour_by_kind,
    date_axis,
    frame_rows,
    layer,
    legend_rows,
    tips,
)
from estimation.web.drawing import Chart, Datasets, instant
from estimation.web.wording import number
from fieldforms.models.counts import CLARITY

# Clear water is blue and muddy water brown.
_WATER = (RIVER, "#56a8b7", "#b5dde2", "#d9b277", "#8f6230")
STATES = {
    **{
        rating: (f"{rating} {label}", _WATER[rating - 1])
        for rating, (label, _) in enumerate(CLARITY.steps, 1)
    },
    UNRATED: ("Clarity not given", "#8f9fd1"),
    MISSED: ("Could not count", "#4a4a4a"),
    NOT_ENTERED: ("Not entered", "#eef0f1"),
}


def effort_chart() -> Any:
    hours = alt.Y(
        "from:Q",
        title=None,
        scale=alt.Scale(domain=[24, 0], nice=False),
        axis=alt.Axis(
            values=[0, 4, 8, 12, 16, 20, 24],
            grid=False,
            labelExpr="format(datum.value, '02d') + ':00'",
        ),
    )
    return alt.layer(
        layer("frame").mark_point(opacity=0, aria=False).encode(date_axis("at")),
        layer("hours")
        .mark_rect(cursor="pointer", aria=False)
        .encode(
            date_axis("start"),
            hours,
            colour_by_kind(STATES.values()),
            x2="end:T",
            y2="to:Q",
            href="link:N",
            tooltip=tips("day", "hour", "water", "count"),
        ),
    ).properties(height=220)


def effort_data(results: Results, species: str) -> Datasets:
    details = results.output("tower").read(TowerDetails)
    dates = entered_dates(results, results.rows(DAILY, species=species))
    counts = details.counts.get(species, {})
    cells: dict[int, list[Row]] = {state: [] for state in STATES}
    for day in dates:
        date = datetime.date.fromisoformat(day)
        column = day_link(results, species, day)
        column |= {"start": instant(day, -0.46), "end": instant(day, 0.46)}
        for hour, state in enumerate(details.states.get(date, [NOT_ENTERED] * 24)):
            label, _ = STATES[state]
            fish = counts[date][hour] if date in counts else None
            cells[state].append(
                column
                | {"from": hour + 0.05, "to": hour + 0.95, "kind": label}
                | {"hour": f"{hour:02}:00", "water": label}
                | {"count": "no count" if fish is None else number(fish)}
            )
    hours = [cell for group in cells.values() for cell in group]
    return {"frame": frame_rows(dates), "hours": hours, "legend": legend_rows(hours)}


CHARTS = [Chart("effort", effort_chart, effort_data)]
