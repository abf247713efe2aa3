"""The sonar's part of a day's page: its targets, and their expansion."""

import datetime

from estimation.engine.results import Results
from estimation.engine.tables import Row
from estimation.methods.daily import Method
from estimation.topics.passage.sources import DayAccount
from estimation.topics.passage.steps import Step, expansion_steps, figure
from estimation.topics.sonar.analysis import LARGE, SMALL, SONAR_DAYS, ExpandedBlocks
from estimation.topics.sonar.mixture_days import MIXTURE_DAYS
from estimation.topics.tower.analysis import design_of
from fieldforms.protocol.season import SeasonSettings
from fieldforms.protocol.sonar import SonarSettings
from fieldforms.protocol.tower import TowerSettings


def account(results: Results, species: str, date: datetime.date, row: Row | None) -> DayAccount:
    """Of the day's targets of the size that stands for this species."""
    sizes = dict(zip(SeasonSettings.of(results.season).species, (LARGE, SMALL), strict=False))
    found = results.rows(SONAR_DAYS, date=date.isoformat(), size=sizes.get(species))
    if not found:
        return DayAccount()
    day, method = found[0], row and row["method"]
    why, steps = "", _expanded(results, "sonar", day["size"], day)
    card = day | {"settings": SonarSettings.of(results.season), "steps": steps}
    if method == Method.SONAR_THRESHOLD:
        why, card["steps"] = "The day is expanded from sonar targets, by length.", []
    elif method == Method.SONAR_MIXTURE:
        why = "Sonar targets are shared out by the species mixture."
        for day in results.rows(MIXTURE_DAYS, species=species, date=date.isoformat()):
            steps = _mixture(results, day)
    return DayAccount(why, steps, day["variance"] is None, "estimation/topics/sonar/day.html", card)


def _expanded(results: Results, analysis: str, group: str, day: Row) -> list[Step]:
    shifts = results.output(analysis).read(ExpandedBlocks).shifts[group]
    complete = shifts[datetime.date.fromisoformat(day["date"])]
    return expansion_steps(day, complete, design_of(results.season))


def _mixture(results: Results, day: Row) -> list[Step]:
    steps = _expanded(results, "sonar_mixture", day["species"], day)
    if day["variance"] is not None:
        terms = [figure(day[name]) for name in ("between_shifts", "within_shifts", "apportionment")]
        doubt = "The mixture's variance of each shift's count, expanded as the count is"
        steps[-1:] = [
            Step("Variance from telling species apart", doubt, terms[-1], "46"),
            Step("Variance", " + ".join(terms), figure(day["variance"]), "46"),
        ]
    if day["timing_se"] and TowerSettings.of(results.season).variance_method != "plan":
        working = (
            "Half the change in the day when the species-timing curve is moved an SD each way. "
            "All mixture days err together, so the season's interval adds these SEs"
        )
        steps.append(Step("Further SE from species timing", working, figure(day["timing_se"]), ""))
    return steps
