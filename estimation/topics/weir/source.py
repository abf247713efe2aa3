"""A weir or its video, as a source of daily counts."""

import datetime
from collections.abc import Iterator, Sequence

from estimation.engine.registry import Context
from estimation.engine.results import Results
from estimation.engine.tables import Column, Row, fish_column
from estimation.methods.census import days_under_share
from estimation.methods.daily import Candidates, Day
from estimation.topics.passage.sources import DayMethod, EffortChart, Source, StoppingRule
from estimation.topics.weir.analysis import WEIR_DAYS
from estimation.topics.weir.day import account, weir_rows
from estimation.topics.weir.days import Lapse
from estimation.web.wording import exact_percent, number, some_dates
from fieldforms.models import Season
from fieldforms.models.weir import OTHER, VIDEO, WEIR, WeirCount
from fieldforms.protocol.weir import WeirSettings


def _described(season: Season) -> str:
    if not WeirCount.counting(season).exclude(method=OTHER).exists():
        return ""
    jacks = "are in" if WeirSettings.of(season).jacks_in_escapement else "are not in"
    return (
        "Fish were counted through a weir or on video. A day on which no fish could pass uncounted "
        "is a census, of fish up less fish down, and has no sampling error. On any other day the "
        f"fish seen are a minimum. Jacks were counted apart, and {jacks} the escapement."
    )


def _cells(
    context: Context, species: str, days: Sequence[Day], candidates: Candidates
) -> Iterator[Row]:
    rows = context.earlier["weir"].rows(WEIR_DAYS, species=species)
    counted = {row["date"]: row for row in rows if row["method"] != OTHER}
    for day in days:
        if own := counted.get(day.date.isoformat()):
            yield {"weir_count": own["adults"], "jacks": own["jacks"], "census": own["census"]}
        else:
            yield {}


def _cautions(results: Results, species: str, rows: Sequence[Row]) -> Iterator[str]:
    days = weir_rows(results, species)
    finished = [day for day in days if day["date"] < results.today.isoformat()]
    if holed := [day["date"] for day in finished if day["lapse"] == Lapse.NOT_TIGHT]:
        yield f"Fish could pass uncounted on {some_dates(holed)}."
    if unseen := [day["date"] for day in finished if day["lapse"] == Lapse.UNREVIEWED]:
        yield f"Part of the video has not been reviewed for {some_dates(unseen)}."
    if jacks := sum(day["jacks"] or 0 for day in days):
        verb = "includes" if WeirSettings.of(results.season).jacks_in_escapement else "leaves out"
        yield f"The total {verb} {number(jacks)} {'jack' if jacks == 1 else 'jacks'}."


def _so_far(today: Row) -> str:
    if today["weir_count"] is None:
        return ""
    counted = f"{number(today['weir_count'])} counted so far"
    return counted if today["census"] else f"{counted}, which may not be all that passed"


def _attended(results: Results) -> set[datetime.date]:
    rows = results.rows(WEIR_DAYS)
    return {datetime.date.fromisoformat(row["date"]) for row in rows if row["method"] != OTHER}


def _stopping_rule(context: Context, days: Sequence[Day]) -> StoppingRule:
    settings = WeirSettings.of(context.season)
    return StoppingRule(
        days_under_share(days, settings.weir_stop_share, today=context.today),
        settings.weir_stop_days,
        f"under {exact_percent(settings.weir_stop_share)} of the total",
    )


SOURCE = Source(
    "weir",
    "Weir",
    forms=("weir_count",),
    methods=(
        DayMethod(WEIR, "Weir", "#1f6b45", 10, in_history=WEIR),
        DayMethod(VIDEO, "Video", "#6fb98f", 15, in_history=VIDEO),
    ),
    columns=(
        fish_column("weir_count", "Adults counted", "Up minus down, at the weir or on video."),
        fish_column("jacks", "Jacks", "Up minus down, at the weir or on video."),
        Column("census", "boolean", "Census", "The weir was fish-tight, or the video whole."),
    ),
    cells=_cells,
    account=account,
    described=_described,
    settings=(WeirSettings,),
    listed=("weir_count", "jacks"),
    cautions=_cautions,
    so_far=_so_far,
    attended=_attended,
    effort_chart=EffortChart(
        "weir",
        "The weir and the water",
        "Days on which every fish was counted, with any water levels and temperatures.",
        "Days that were a census, with water level and temperature",
    ),
    stopping_rule=_stopping_rule,
)
