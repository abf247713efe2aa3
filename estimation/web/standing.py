"""Where a run stands against its goal, in words and as a gauge."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass

from django.utils import timezone

from estimation.engine.registry import Headline, preferred
from estimation.engine.results import Results
from estimation.methods.trust.judgement import Trust
from estimation.web.wording import between, number
from fieldforms.models import Season
from fieldforms.protocol.abundance import AbundanceSettings
from fieldforms.protocol.season import Goal, SeasonSettings

# While a run is on, this long without an entry is worth a warning.
SILENCE = datetime.timedelta(hours=12)


@dataclass(frozen=True)
class Standing:
    headline: Headline
    goal: Goal | None
    # The goal counts fish of all sizes, and the estimate only large ones.
    narrower: bool = False

    @property
    def trust(self) -> Trust:
        run = self.headline
        if run.trust:
            return Trust(run.trust)
        return Trust.MINIMUM if run.minimum else Trust.SO_FAR if run.running else Trust.SOUND

    @property
    def qualifier(self) -> str:
        """What goes before the number."""
        words = {Trust.MINIMUM: "at least", Trust.UNRELIABLE: "perhaps"}
        return words.get(self.trust, "")

    @property
    def spread(self) -> str:
        """A marked total's interval is not one that holds the escapement."""
        run = self.headline
        if run.lower is None or self.trust == Trust.UNRELIABLE:
            return ""
        if run.lower == run.upper:
            return "No sampling error"
        part = " for the part that was seen" if self.trust == Trust.MINIMUM else ""
        return f"95% interval {between(run.lower, run.upper)}{part}"

    @property
    def _place(self) -> str:
        fish = round(self.headline.estimate)
        if self.goal is None:
            return "no goal"
        partial = self.trust.marked or self.narrower
        if self.trust == Trust.UNRELIABLE or (partial and fish < self.goal.lower):
            return "unknown"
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
        if self._place == "unknown":
            return "No verdict on the goal"
        if self._place == "met" and self._may_be_short:
            return "Goal probably met"
        labels = {"below": "Below the goal", "met": "Goal met", "above": "Above the goal range"}
        return labels.get(self._place, "No goal set")

    @property
    def tone(self) -> str:
        if self._place == "unknown":
            return "warn"
        if self._place == "below":
            return "warn" if self.headline.running else "bad"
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
        if self._place == "unknown":
            return f"That cannot show whether {goal} is met."
        if self._place == "below":
            text = f"That is {number(lower - fish)} short of {goal}"
            text += f" ({max(fish, 0) * 100 // max(lower, 1)}% of its lower end)."
            open_ended = run.upper is not None and run.upper >= lower
            return text + (
                " The interval reaches the goal, so it may be met." if open_ended else ""
            )
        if self._place == "above" and upper is not None:
            text = f"That is {number(fish - upper)} more than the top of {goal}."
            open_ended = run.lower is not None and run.lower <= upper
            return text + (" The interval reaches down into the goal range." if open_ended else "")
        if run.lower is None or run.lower == run.upper:
            return f"That meets {goal}."
        if self._may_be_short:
            return f"That meets {goal}, but not for certain: the interval reaches below it."
        return f"That meets {goal}, and the whole interval is above its lower end."

    @property
    def gauge(self) -> dict[str, str] | None:
        """Places along the bar, as CSS percentages."""
        if self.goal is None or self._place == "unknown":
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
    return standings_of(results.season, results.headlines().values())


def standings_of(season: Season, offered: Iterable[Headline]) -> dict[str, Standing]:
    """For each species that has an estimate, in the season's order."""
    settings, headlines = SeasonSettings.of(season), preferred(offered)
    large_goal = AbundanceSettings.of(season).goal_size == "large"
    return {
        species: Standing(
            headlines[species],
            settings.goals.get(species),
            headlines[species].large and not (large_goal and species == settings.species[0]),
        )
        for species in settings.species
        if species in headlines
    }


def has_gone_quiet(results: Results) -> bool:
    last = results.season.last_entry_at
    return results.running and last is not None and timezone.now() - last > SILENCE
