"""How the Bayesian models are fitted. Defaults follow Matter and Tyers (2019)."""

import re
from dataclasses import dataclass

from fieldforms.fish_kinds import LENGTH
from fieldforms.kinds import Choice, Text, Whole, YesNo, shown
from fieldforms.protocol.groups import Group, setting


@dataclass(frozen=True)
class StationCode(Text):
    def clean(self, raw: object) -> str:
        return super().clean(raw).lower()


@dataclass(frozen=True)
class StationYears(Text):
    """Years of this station, or of another as `code:year`: "2014, 2016, birch:2014"."""

    max_length: int = 1000

    def clean(self, raw: object) -> str:
        text = re.sub(r"\s*:\s*", ":", super().clean(raw).lower())
        parts = {part for part in re.split(r"[\s,;]+", text) if part}
        for part in sorted(parts):
            if not re.fullmatch(r"([\w-]+:)?[12][0-9]{3}", part):
                raise ValueError(f"{shown(part)} is not like 2014, or birch:2014.")
        return ", ".join(sorted(parts))


@dataclass(frozen=True)
class FitSettings(Group):
    title = "Bayesian models"
    order = 25

    partner_station: str | None = setting(
        "Partner station",
        StationCode(),
        None,
        help="The code of a station whose runs resemble this one's. Its counts then inform species "
        "timing and run timing. You must be a biologist of both.",
    )
    timing_excluded: str | None = setting(
        "Years left out of species timing",
        StationYears(),
        None,
        help="Such as 2014, 2016. For the partner station's, write its code first: birch:2014.",
    )
    timing_reference_day: int = setting(
        "Species timing: day zero",
        Whole(1, 366),
        205,
        help="As a day of the year. If it is outside the usual run, the run's middle is used.",
    )
    shortest_sampled_length: int = setting(
        "Shortest sampled fish",
        LENGTH,
        200,
        unit="mm",
        help="Shorter lengths are taken for slips, and left out of the length means.",
    )
    mixture_period_count: str = setting(
        "Mixture count of a period",
        Choice({"mean": "Posterior mean", "median": "Posterior median"}),
        "mean",
        help="The plan takes medians, whose sum runs low for the scarcer species.",
    )
    fit_daily: bool = setting(
        "Fit daily", YesNo(), True, help="Once a day in season, if the models' data have changed."
    )
    fit_seed: int = setting(
        "Seed", Whole(0, 2_000_000_000), 1, help="The same data and seed give the same fit."
    )
    fit_length: int = setting(
        "Length of the chains",
        Whole(1, 1000),
        100,
        unit="%",
        help="Of each model's usual length. Raise it for a model that does not converge.",
    )

    def excluded_years(self, station: str, *, own: bool) -> set[int]:
        parts = (part.rpartition(":") for part in (self.timing_excluded or "").split(", ") if part)
        return {int(year) for code, _, year in parts if code == station or (own and not code)}
