"""One species' experiment, fitted and tested under its season's settings."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from estimation.methods import strata
from estimation.methods.captures import Experiment
from estimation.methods.contingency import Verdict, consistency_tests
from estimation.methods.darroch import Darroch
from estimation.methods.estimates import Unavailable
from estimation.methods.experiment import (
    AbundanceFit,
    chapman_fit,
    darroch_fit,
    fit_matrix,
    sex_selectivity,
    size_break,
    size_selectivity,
)
from estimation.methods.selectivity import Selectivity
from estimation.methods.strata import Layout, Matrix
from estimation.topics.fish.loading import size_stratifier
from fieldforms.protocol.abundance import ESTIMATORS, RecaptureSettings


def is_timed(event: str, darroch_strata: str) -> bool:
    """Whether the event's strata are periods, and not sections."""
    return darroch_strata == "period" or (darroch_strata, event) == ("marking_period", "marking")


@dataclass(frozen=True)
class Design:
    """The strata of both events, before pooling, and the words for each."""

    settings: RecaptureSettings
    layouts: dict[str, Layout]
    labels: dict[str, dict[str, str]]

    @classmethod
    def of(
        cls, whole: Experiment, settings: RecaptureSettings, sites: Mapping[str, str]
    ) -> "Design":
        layouts, labels = {}, {}
        caught = {"marking": whole.marks, "recovery": [each.fish for each in whole.examined]}
        for event, fish in caught.items():
            if is_timed(event, settings.darroch_strata):
                layouts[event] = strata.by_period(fish, settings.strata_periods)
                starts = strata.period_starts(strata.dates_of(fish), settings.strata_periods)
                labels[event] = {
                    str(n): f"{n}: from {d:%b} {d.day}" for n, d in enumerate(starts, 1)
                }
            else:
                layouts[event] = strata.by_site(fish, list(sites))
                labels[event] = {code: sites[code] for code in layouts[event].names}
        return cls(settings, layouts, labels)

    def matrix(self, experiment: Experiment) -> Matrix:
        marking = self.layouts["marking"].pooled(self.settings.pool_marking)
        recovery = self.layouts["recovery"].pooled(self.settings.pool_recovery)
        return strata.tabulate(experiment, marking, recovery)


@dataclass(frozen=True)
class Study:
    """The fish of one size class."""

    experiment: Experiment
    design: Design
    large_length: int

    @property
    def settings(self) -> RecaptureSettings:
        return self.design.settings

    @cached_property
    def matrix(self) -> Matrix:
        return self.design.matrix(self.experiment)

    @cached_property
    def darroch(self) -> Darroch | None:
        try:
            return fit_matrix(self.matrix)
        except Unavailable:
            return None

    @cached_property
    def consistency(self) -> dict[str, Verdict]:
        return consistency_tests(self.matrix.marked, self.matrix.recaptures, self.matrix.unmarked)

    @cached_property
    def selectivity(self) -> dict[str, Selectivity]:
        return {
            "size": size_selectivity(self.experiment, self.settings.test_alpha),
            "sex": sex_selectivity(self.experiment, self.settings.test_alpha),
        }

    @cached_property
    def size_break(self) -> int | None:
        return self.settings.size_break or size_break(
            self.experiment, preferred=self.large_length, enough=self.settings.enough_recaptures
        )

    @cached_property
    def splits(self) -> dict[str, dict[str, Experiment]]:
        """The strata by size and by sex, the shorter fish and the females first."""
        by_size = self.experiment.split(size_stratifier(self.size_break)) if self.size_break else {}
        return {
            "size": dict(sorted(by_size.items(), reverse=True)),
            "sex": dict(sorted(self.experiment.split(lambda fish: fish.sex).items())),
        }

    @cached_property
    def fits(self) -> dict[str, tuple[AbundanceFit, tuple[int, ...]]]:
        """What `fit` gives for each of `ESTIMATORS`."""
        return {key: self.fit(*key.split("_by_")) for key in ESTIMATORS}

    def fit(self, estimator: str, by: str = "") -> tuple[AbundanceFit, tuple[int, ...]]:
        """The fit, stratified `by` size or sex if asked, and the three counts that went into it."""
        parts = self.splits[by] if by else {"": self.experiment}
        counts = [part.counts for part in parts.values()] or [(0, 0, 0)]
        used = tuple(sum(column) for column in zip(*counts, strict=True))
        enough = self.settings.enough_recaptures
        if by and len(parts) < 2:
            return AbundanceFit(
                "unavailable", f"The fish cannot be put in two strata by {by}."
            ), used
        if estimator == "chapman":
            return chapman_fit(parts, draws=self.settings.bootstrap_draws, enough=enough), used
        matrices = {name: self.design.matrix(part) for name, part in parts.items()}
        fit = darroch_fit(matrices, enough=enough)
        if fit.abundance:
            used = tuple(
                round(sum(column))
                for column in zip(*(each.counts for each in matrices.values()), strict=True)
            )
        return fit, used
