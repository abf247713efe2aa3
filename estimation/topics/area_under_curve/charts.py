"""Each site's live counts, with the trapezoid and the Gaussian curve through them."""

from typing import Any

import altair as alt

from estimation.engine.results import Results
from estimation.topics.area_under_curve.tables import AREAS, COUNTS, AreaDetails
from estimation.web.chart_parts import AMBER, CORAL, GOAL, RIVER, VIOLET, date_axis, layer
from estimation.web.drawing import Chart, Datasets, instant
from estimation.web.point_charts import up
from estimation.web.wording import number, short_date

# More sites than there are colours cannot be told apart, so the largest are drawn.
COLOURS = (RIVER, CORAL, VIOLET, AMBER, GOAL, "#b0477f", "#4f9fd8", "#7a5c3a")
HEIGHT = 280


def curve_chart() -> Any:
    legend = alt.Legend(columns=alt.ExprRef(expr="width < 500 ? 2 : 4"), symbolOpacity=1)
    colour = alt.Color("kind:N", scale=alt.Scale(range=list(COLOURS)), legend=legend)
    chosen = alt.selection_point(name="site", fields=["kind"], bind="legend")
    counts = layer("points").encode(date_axis("at"), up().stack(None), colour)
    curves = layer("curves").encode(date_axis("at"), up(), colour)

    def faded_unless_chosen(opacity: float) -> Any:
        return alt.when(chosen).then(alt.value(opacity)).otherwise(alt.value(opacity / 12))

    return alt.layer(
        counts.mark_area().encode(opacity=faded_unless_chosen(0.12)),
        curves.mark_line(strokeWidth=2).encode(opacity=faded_unless_chosen(1)),
        counts.mark_circle(size=70)
        .encode(opacity=faded_unless_chosen(1), tooltip="tip:N")
        .add_params(chosen),
    ).properties(height=HEIGHT)


def curve_data(results: Results, species: str) -> Datasets:
    sites = results.rows(AREAS, species=species)
    sites.sort(key=lambda row: -(row["trapezoid_fish_days"] or 0))
    names = [row["name"] for row in sites]
    labels = {
        row["site"]: row["name"]
        if names.count(row["name"]) == 1
        else f"{row['name']} ({row['site']})"
        for row in sites[: len(COLOURS)]
    }
    points = [
        {
            "at": instant(row["date"]),
            "value": row["live"],
            "kind": labels[row["site"]],
            "tip": f"{row['name']}, {short_date(row['date'])}: {number(row['live'])} live",
        }
        for row in results.rows(COUNTS, species=species)
        if row["site"] in labels
    ]
    fitted = results.output("area_under_curve").read(AreaDetails).curves.get(species, {})
    curves = [
        {"at": instant(day.isoformat()), "value": fish, "kind": label}
        for site, label in labels.items()
        for day, fish in fitted.get(site, ())
    ]
    return {"points": points, "curves": curves}


CHARTS = [Chart("area-under-curve", curve_chart, curve_data)]
