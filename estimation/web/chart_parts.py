"""The colours, axes and layers that charts share."""

from collections.abc import Iterable
from typing import Any

import altair as alt

from estimation.engine.results import Results
from estimation.engine.tables import Row
from estimation.web.drawing import instant
from fieldforms.protocol.season import SeasonSettings

RIVER, GOAL, PAST = "#11697a", "#3c8a4e", "#aeb8bd"
AMBER, CORAL, VIOLET = "#e8a33d", "#d9603b", "#4b3f94"
SHORTEST_AXIS_DAYS = 14


def layer(dataset: str) -> Any:
    return alt.Chart(alt.NamedData(name=dataset))


def date_axis(field: str) -> Any:
    ticks = alt.ExprRef(expr="max(3, min(10, width / 90))")
    axis = alt.Axis(format="%b %-d", grid=False, tickCount=ticks, labelFlush=False)
    return alt.X(f"{field}:T", title=None, scale=alt.Scale(type="utc"), axis=axis)


def fish_axis(field: str) -> Any:
    axis = alt.Axis(tickCount=5, tickMinStep=1, format=",d")
    return alt.Y(f"{field}:Q", title=None, scale=alt.Scale(nice=False), axis=axis)


def colour_by_kind(palette: Iterable[tuple[str, str]]) -> Any:
    """Colours never change, but the legend lists only what the `legend` dataset holds."""
    labels, colours = zip(*palette, strict=True)
    legend = alt.Legend(values=alt.ExprRef(expr="legend_entries"), symbolOpacity=1)
    return alt.Color("kind:N", scale=alt.Scale(domain=labels, range=colours), legend=legend)


def legend_rows(rows: list[Row]) -> list[Row]:
    return [{"kind": kind} for kind in dict.fromkeys(row["kind"] for row in rows)]


def tips(*fields: str) -> list[Any]:
    return [alt.Tooltip(f"{field}:N", title=field.capitalize()) for field in fields]


def frame_layer() -> Any:
    """Holds the axes open, however few the days or the fish."""
    return (
        layer("frame").mark_point(opacity=0, aria=False).encode(date_axis("at"), fish_axis("fish"))
    )


def frame_rows(dates: list[str]) -> list[Row]:
    if not dates:
        return []
    start = instant(min(dates), -0.5)
    end = max(instant(max(dates), 0.5), instant(min(dates), SHORTEST_AXIS_DAYS))
    return [{"at": start, "fish": 0}, {"at": end, "fish": 5}]


def goal_rows(results: Results, species: str, highest: float) -> list[Row]:
    goal = SeasonSettings.of(results.season).goals.get(species)
    if goal is None:
        return []
    if goal.upper is None:
        top = max(goal.lower * 1.25, highest)
        return [{"lower": goal.lower, "top": top, "label": f"Goal: at least {goal.lower:,}"}]
    label = f"Goal: {goal.lower:,} to {goal.upper:,}"
    return [{"lower": goal.lower, "top": goal.upper, "label": label}]


def goal_layers() -> list[Any]:
    goal = layer("goal")
    return [
        goal.mark_rect(color=GOAL, opacity=0.11).encode(fish_axis("lower"), y2="top:Q"),
        goal.mark_rule(color=GOAL, strokeDash=[5, 4]).encode(fish_axis("lower")),
        goal.mark_text(
            align="left", baseline="top", dx=8, dy=7, color="#276236", fontSize=13, x=0
        ).encode(fish_axis("top"), text="label:N"),
    ]
