"""The lengths that the mixture expects of each species and sex."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from estimation.engine.bayesian.registry import Fitted, Model
from estimation.engine.results import Results
from estimation.methods.length_means import SAMPLING, LengthPriors, Samples, fit_length_means
from estimation.methods.sampling import Progress, Sampling, TooLittleData
from estimation.web.wording import number
from fieldforms.models import Season, SiteKind
from fieldforms.protocol.fitting import FitSettings
from fieldforms.protocol.season import SeasonSettings
from fieldforms.species import species_name

SEXES = ("male", "female")
FEWEST_YEARS = 3


@dataclass(frozen=True)
class Inputs:
    groups: list[tuple[str, str]]
    # The last is the season's own.
    years: list[int]
    samples: Samples


def species_pair(season: Season) -> tuple[str, ...]:
    """The two species that the sonar models tell apart; none if the season has only one."""
    listed = SeasonSettings.of(season).species
    return tuple(listed[:2]) if len(listed) > 1 else ()


def has_sonar(season: Season) -> bool:
    return season.station.sites.filter(kind=SiteKind.SONAR_BANK).exists()


def group_name(species: str, sex: str) -> str:
    return f"{species_name(species)} {sex}s"


def prepare(results: Results, _: str) -> Inputs | None:
    from estimation.topics.sonar.species.past_frames import length_samples

    season = results.season
    groups = [(species, sex) for species in species_pair(season) for sex in SEXES]
    if not groups:
        return None
    fish = length_samples(season)
    shortest = FitSettings.of(season).shortest_sampled_length
    fish = fish[(fish.year <= season.year) & (fish.length >= shortest) & fish.sex.isin(SEXES)]
    fish = fish[fish.species.isin(species_pair(season))]
    years = sorted({*fish.year.tolist(), season.year})
    table = np.zeros((3, len(groups), len(years)))
    for g, (species, sex) in enumerate(groups):
        own = fish[(fish.species == species) & (fish.sex == sex)]
        for y, year in enumerate(years):
            if len(lengths := own.length[own.year == year].to_numpy()):
                table[:, g, y] = len(lengths), lengths.mean(), lengths.var() * len(lengths)
    sampled = (table[2] > 0).sum(axis=1)
    short = [
        f"{group_name(*group)} have {n}"
        for group, n in zip(groups, sampled, strict=True)
        if n < FEWEST_YEARS
    ]
    if short and has_sonar(season):
        raise TooLittleData(
            f"It needs {FEWEST_YEARS} years of lengths for each species and sex, and "
            f"{', '.join(short)}. Import past length samples."
        )
    return None if short else Inputs(groups, years, Samples(*table))


def fit(inputs: Inputs, sampling: Sampling, progress: Progress) -> Fitted:
    found, samples = fit_length_means(inputs.samples, -1, sampling, progress), inputs.samples
    groups = [
        {name: float(values[g]) for name, values in vars(found.priors).items()}
        | {
            "species": species,
            "sex": sex,
            "fish": int(samples.fish[g, -1]),
            "all_years_mean": float(found.grand_mean[g]),
            "between_years_sd": float(found.between_sd[g]),
            "samples": [
                [year, int(samples.fish[g, y]), float(samples.mean[g, y])]
                for y, year in enumerate(inputs.years)
                if samples.fish[g, y]
            ],
        }
        for g, (species, sex) in enumerate(inputs.groups)
    ]
    return Fitted({"year": inputs.years[-1], "groups": groups}, found.diagnostics)


def priors_of(output: Mapping[str, Any]) -> LengthPriors:
    names = ("mean", "mean_se", "sd", "sd_se")
    return LengthPriors(*(np.array([group[name] for group in output["groups"]]) for name in names))


def summary(output: Mapping[str, Any]) -> list[tuple[str, str]]:
    return [
        (
            group_name(group["species"], group["sex"]),
            f"{number(group['mean'])} mm (SE {number(group['mean_se'], 1)}), "
            f"SD {number(group['sd'])}",
        )
        for group in output["groups"]
    ]


MODEL = Model(
    "length_means",
    "Length means",
    "This year's mean length of each species and sex, from its samples and past years'. "
    "The species mixture starts from these.",
    prepare,
    fit,
    SAMPLING,
    order=10,
    settings=("species", "shortest_sampled_length"),
    chart="length-means",
    chart_hint="Dots are each year's sample means. Bands hold 95% of years; the bars at the right "
    "are this year's fitted means with their 95% intervals.",
    summary=summary,
)
