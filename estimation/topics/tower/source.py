"""The tower, as a source of daily counts."""

from collections.abc import Iterator, Sequence

from estimation.engine.registry import Context
from estimation.engine.tables import Column, Row, fish_column
from estimation.methods.daily import Candidates, Day, Method
from estimation.topics.passage.sources import DayMethod, EffortChart, Source
from estimation.topics.tower.analysis import TOWER_DAYS, TowerDetails
from estimation.topics.tower.cautions import cautions
from estimation.topics.tower.day import account
from estimation.web.wording import number, plural
from fieldforms.models import Season
from fieldforms.protocol.tower import TowerSettings


def tower_methods(season: Season) -> str:
    tower = TowerSettings.of(season)
    return (
        f"Fish were counted for {tower.period_minutes} minutes of each hour, in shifts of "
        f"{tower.shift_hours} hours. A count was used if water clarity was {tower.max_clarity} or "
        f"better, and a shift if it had at least {tower.min_periods} such counts. Net upstream "
        "counts were expanded to the day as a two-stage sample, with the variance within a shift "
        "taken from successive differences (Matter and Tyers 2019)."
    )


def _cells(
    context: Context, species: str, days: Sequence[Day], candidates: Candidates
) -> Iterator[Row]:
    expanded = {r["date"]: r for r in context.earlier["tower"].rows(TOWER_DAYS, species=species)}
    one_shift = TowerSettings.of(context.season).one_shift_days != "missing"
    for day in days:
        own = expanded.get(day.date.isoformat(), {})
        shown = own.get("variance") is not None or one_shift or day.method == Method.TOWER_ONE_SHIFT
        yield {
            "count": own.get("count"),
            "periods": own.get("periods", 0),
            "complete_shifts": own.get("complete_shifts", 0),
            "tower_estimate": own.get("estimate") if shown else None,
            "tower_variance": own.get("variance"),
        }


def _so_far(today: Row) -> str:
    counted = f"{number(today['count'] or 0)} counted in {plural(today['periods'], 'period')}"
    if SOURCE.gives(today):
        return f"{counted}, expanded to the whole day"
    if today["estimate"] is not None or today["override_reason"]:
        return counted
    return f"{counted}; {'only one' if today['complete_shifts'] else 'no'} shift is complete yet"


SOURCE: Source = Source(
    "tower",
    "Tower",
    forms=("tower_count",),
    methods=(
        DayMethod(Method.TOWER, "Tower", "#11697a", 20, in_history="visual"),
        DayMethod(Method.TOWER_ONE_SHIFT, "Tower, one shift", "#7cc3cc", 30, in_history="visual"),
    ),
    columns=(
        Column("count", "integer", "Counted", "Up minus down, as seen from the tower.", "fish"),
        Column("periods", "integer", "Periods", "Tower periods counted in usable water."),
        Column("complete_shifts", "integer", "Complete shifts", "Shifts with enough periods."),
        fish_column("tower_estimate", "Tower estimate", "The tower's expansion, chosen or not."),
        fish_column("tower_variance", "Tower variance", "Its variance, with two or more shifts."),
    ),
    cells=_cells,
    account=account,
    described=tower_methods,
    settings=(TowerSettings,),
    listed=("count", "periods", "complete_shifts"),
    cautions=cautions,
    so_far=_so_far,
    attended=lambda results: results.output("tower").read(TowerDetails).states,
    effort_chart=EffortChart(
        "effort",
        "Effort and water clarity",
        "A cell for each hour at the tower.",
        "Water clarity in each hour's count",
    ),
)
