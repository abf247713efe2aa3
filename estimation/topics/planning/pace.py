"""Whether the scale sample keeps pace with the fish that pass, week by week."""

import datetime
from collections import Counter
from collections.abc import Sequence

from estimation.engine.registry import Context
from estimation.engine.tables import SPECIES, Column, Row, Table
from estimation.methods.date_strata import statistical_week, week_start
from estimation.topics.composition.dates import passage_days, strata_wanted
from estimation.topics.passage.tables import DAILY
from estimation.topics.planning.sample_targets import sample_targets
from fieldforms.protocol.composition import CompositionSettings
from fieldforms.protocol.objectives import ObjectiveSettings

PACE = Table(
    "sampling-pace",
    "Sampling against passage",
    "A row per statistical week, where the first species' sample is weighted by dates.",
    (
        SPECIES,
        Column("week", "integer", "Week", "The statistical week."),
        Column("first_day", "date", "First day", "A Sunday."),
        Column("last_day", "date", "Last day", "A Saturday."),
        Column("passage", "number", "Passed", "The sum of the daily estimates.", "fish"),
        Column("due", "integer", "Due", "The week's part of the scale sample.", "fish"),
        Column("sampled", "integer", "Sampled", "Fish sampled for scales.", "fish"),
        Column("behind", "boolean", "Behind", "Too small a share of those due was sampled."),
    ),
)


def pace_rows(
    context: Context, species: str, sampled_on: Sequence[datetime.date | None]
) -> list[Row]:
    """Weeks are due the target at the rate of the expected run, or else the sample taken so far."""
    days = context.earlier["daily"].rows(DAILY, species=species)
    if not strata_wanted(CompositionSettings.of(context.season), days):
        return []
    plan = ObjectiveSettings.of(context.season)
    sampled = Counter(week_start(day) for day in sampled_on if day)
    passage: dict[datetime.date, float] = {}
    for day, fish in passage_days(days):
        passage[week_start(day)] = passage.get(week_start(day), 0) + fish.value
    run = sum(max(fish, 0) for fish in passage.values())
    if not run or not (plan.expected_run or sampled):
        return []
    target = sample_targets(context.season)["scales"]
    if plan.expected_run:
        rate = target / max(plan.expected_run, run)
    else:
        rate = min(sampled.total(), target) / run
    rows = []
    for start, passed in passage.items():
        due, end = round(max(passed, 0) * min(rate, 1)), start + datetime.timedelta(6)
        rows.append(
            {
                "species": species,
                "week": statistical_week(end),
                "first_day": start,
                "last_day": end,
                "passage": passed,
                "due": due,
                "sampled": sampled[start],
                "behind": sampled[start] < plan.sampling_pace * due,
            }
        )
    return rows
