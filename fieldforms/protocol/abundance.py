"""Which estimate a season adopts, and how its mark-recapture experiment is analysed."""

import re
from dataclasses import dataclass, replace
from typing import Self

from fieldforms.fish_kinds import LENGTH
from fieldforms.kinds import Choice, Kind, Note, Real, Species, Whole, shown
from fieldforms.protocol.groups import Group, setting

SOURCES = {
    "tower": "Daily counts",
    "weir": "Weir or video counts",
    "mark_recapture": "Mark-recapture",
    "survey": "Expanded survey",
    "area_under_curve": "Area under the curve",
    "boat_survey": "Boat survey",
}
# The sum of the daily estimates goes by the name of whichever of these gave most of its days.
DAILY_SOURCES = ("tower", "weir")
ESTIMATORS = {
    "chapman": "Chapman",
    "darroch": "Darroch",
    "chapman_by_size": "Chapman, stratified by size",
    "chapman_by_sex": "Chapman, stratified by sex",
    "darroch_by_size": "Darroch, stratified by size",
    "darroch_by_sex": "Darroch, stratified by sex",
}


class Pools(Kind[list[list[str]]]):
    """Strata to be treated as one, typed as `upper+middle; lower+mouth`."""

    name = "pools"

    def clean(self, raw: object) -> list[list[str]]:
        given = raw if isinstance(raw, list) else re.split(r"[;,]", Note().clean(raw))
        pools, seen = [], set()
        for pool in filter(None, given):
            names = pool if isinstance(pool, list) else str(pool).split("+")
            codes = [str(name).strip().lower() for name in names]
            if len(codes) < 2 or not all(re.fullmatch(r"[\w-]{1,50}", code) for code in codes):
                raise ValueError(f"{shown(pool)} is not two or more strata, like upper+middle.")
            for code in codes:
                if code in seen:
                    raise ValueError(f"{shown(code)} is named twice.")
                seen.add(code)
            pools.append(codes)
        return pools

    def to_text(self, value: list[list[str]]) -> str:
        return "; ".join("+".join(pool) for pool in value)


class PoolsBySpecies(Kind[dict[str, list[list[str]]]]):
    """Typed as `chum: upper+middle; lower+mouth / coho: none`."""

    name = "pools_by_species"

    def clean(self, raw: object) -> dict[str, list[list[str]]]:
        if isinstance(raw, dict):
            return {Species().clean(name): Pools().clean(pools) for name, pools in raw.items()}
        found = {}
        for part in Note().clean(raw).split("/"):
            name, colon, pools = (each.strip() for each in part.partition(":"))
            if not (colon and pools):
                raise ValueError(f"{shown(part)} is not like “chum: upper+middle” or “chum: none”.")
            species = Species().clean(name)
            if species in found:
                raise ValueError(f"{shown(name)} is named twice.")
            found[species] = [] if pools.lower() == "none" else Pools().clean(pools)
        return found

    def to_text(self, value: dict[str, list[list[str]]]) -> str:
        return " / ".join(
            f"{species}: {Pools().to_text(pools) or 'none'}" for species, pools in value.items()
        )


@dataclass(frozen=True)
class AbundanceSettings(Group):
    title = "The season's estimate"
    order = 5

    abundance: str = setting(
        "Estimate to adopt",
        Choice({"automatic": "Automatic", **SOURCES}),
        "automatic",
        help="Automatic takes sound daily counts, then mark-recapture, then the rest.",
    )
    goal_size: str = setting(
        "The goal counts",
        Choice({"all": "Fish of all sizes", "large": "Large fish only"}),
        "all",
        help="For the season's first species.",
    )


@dataclass(frozen=True)
class RecaptureSettings(Group):
    title = "Mark-recapture"
    order = 32

    estimator: str = setting(
        "Estimator",
        Choice({"recommended": "Whichever the tests recommend", **ESTIMATORS}),
        "recommended",
        lasting=False,
    )
    estimator_reason: str | None = setting("Reason for the estimator", Note(), None, lasting=False)
    darroch_strata: str = setting(
        "Strata",
        Choice(
            {
                "section": "By section",
                "marking_period": "By marking period and recovery section",
                "period": "By period",
            }
        ),
        "section",
        help="For Darroch's estimator and the consistency tests.",
    )
    strata_periods: int = setting(
        "Periods in an event", Whole(2, 30), 3, help="Each has about the same number of fish."
    )
    pool_marking: list[list[str]] = setting(
        "Pooled marking strata", Pools(), [], help="Such as upper+middle, or 1+2.", lasting=False
    )
    pool_recovery: list[list[str]] = setting("Pooled recovery strata", Pools(), [], lasting=False)
    pool_marking_by_species: dict[str, list[list[str]]] = setting(
        "A species' own marking pools",
        PoolsBySpecies(),
        {},
        help="In place of the pools above, such as chum: upper+middle / coho: none.",
        lasting=False,
    )
    pool_recovery_by_species: dict[str, list[list[str]]] = setting(
        "A species' own recovery pools", PoolsBySpecies(), {}, lasting=False
    )
    size_break: int | None = setting(
        "Upper size stratum, from",
        LENGTH,
        None,
        unit="mm",
        help="For estimates stratified by size. Blank lets the recaptures decide.",
        lasting=False,
    )
    test_alpha: float = setting(
        "Significance level",
        Real(0.001, 0.5),
        0.1,
        help="For the consistency, selectivity and pooling tests.",
    )
    enough_recaptures: int = setting(
        "Recaptures needed", Whole(1, 1000), 7, help="With fewer, an estimate carries a warning."
    )
    bootstrap_draws: int = setting(
        "Simulation draws", Whole(200, 100_000), 10_000, help="For bootstraps and age totals."
    )

    def for_species(self, species: str) -> Self:
        """With the species' own pools, where it has them, in place of the season's."""
        return replace(
            self,
            pool_marking=self.pool_marking_by_species.get(species, self.pool_marking),
            pool_recovery=self.pool_recovery_by_species.get(species, self.pool_recovery),
        )
