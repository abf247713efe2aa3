"""Where a run stands against its goal, in words and as a gauge."""

import datetime
from dataclasses import dataclass

from django.utils import timezone

from estimation.engine.registry import Headline
from estimation.engine.results import Results
from estimation.web.wording import number
from fieldforms.protocol.season import Goal, SeasonSettings

# While a run is on, this long without an entry is worth a warning.
SILENCE = datetime.timedelta(hours=12)


@dataclass(frozen=True)
class Standing:
    headline: Headline
    goal: Goal | None

    @property
    def _place(self) -> str:
        fish = round(self.headline.estimate)
        if self.goal is None:
            return "no goal"
        if fish < self.goal.lower:
            return "below"
        return "above" if self.goal.upper is not None and fish > self.goal.upper else "met"

    @property
    def _may_be_short(self) -> bool:
        lower = self.headline.lower
        return self.goal is not None and lower is not None and lower < self.goal.lower

    @property
    def label(self) -> str:
        if self._place == "below" and self.headline.running:
            return "Goal not yet reached"
        if self._place == "below" and self.headline.minimum:
            return "Minimum is below the goal"
        if self._place == "met" and self._may_be_short:
            return "Goal probably met"
        labels = {"below": "Below the goal", "met": "Goal met", "above": "Above the goal range"}
        return labels.get(self._place, "No goal set")

    @property
    def tone(self) -> str:
        if self._place == "below":
            return "warn" if self.headline.running or self.headline.minimum else "bad"
        return "" if self.goal is None else "good"

    @property
    def goal_text(self) -> str:
        if self.goal is None:
            return ""
        lower, upper = self.goal
        return f"at least {lower:,}" if upper is None else f"{lower:,} to {upper:,}"

    @property
    def sentence(self) -> str:
        """Says so when the interval leaves the verdict open."""
        if self.goal is None:
            return ""
        run, (lower, upper) = self.headline, self.goal
        fish, goal = round(run.estimate), f"the goal of {self.goal_text}"
        if self._place == "below":
            text = f"That is {number(lower - fish)} short of {goal}"
            text += f" ({max(fish, 0) * 100 // max(lower, 1)}% of its lower end)."
            open_ended = run.upper is not None and run.upper >= lower
            return text + (" The interval reaches the goal, so it may be met." * open_ended)
        if self._place == "above" and upper is not None:
            text = f"That is {number(fish - upper)} more than the top of {goal}."
            open_ended = run.lower is not None and run.lower <= upper
            return text + (" The interval reaches down into the goal range." * open_ended)
        if run.lower is None:
            return f"That meets {goal}."
        if self._may_be_short:
            return f"That meets {goal}, but not for certain: the interval reaches below it."
        return f"That meets {goal}, and the whole interval is above its lower end."

    @property
    def gauge(self) -> dict[str, str] | None:
        """Places along the bar, as CSS percentages."""
        if self.goal is None:
            return None
        run, (lower, upper) = self.headline, self.goal
        end = max((upper or lower * 1.4) * 1.12, (run.upper or run.estimate) * 1.04, 1)
        marks = {
            "estimate": run.estimate,
            "lower": run.estimate if run.lower is None else run.lower,
            "upper": run.estimate if run.upper is None else run.upper,
            "goal-lower": lower,
            "goal-upper": end if upper is None else upper,
        }
        return {name: f"{max(fish, 0) / end:.2%}" for name, fish in marks.items()}


def standings(results: Results) -> dict[str, Standing]:
    """For each species that has an estimate, in the season's order."""
    settings, headlines = SeasonSettings.of(results.season), results.headlines()
    return {
        species: Standing(headlines[species], settings.goals.get(species))
        for species in settings.species
        if species in headlines
    }


def has_gone_quiet(results: Results) -> bool:
    last = results.season.last_entry_at
    return results.running and last is not None and timezone.now() - last > SILENCE
