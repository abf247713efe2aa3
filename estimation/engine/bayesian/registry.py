"""What a model is, and the list of those installed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from estimation.engine.inputs import declare_input
from estimation.engine.parts import modules_of
from estimation.engine.results import Results
from estimation.methods.sampler_settings import Progress, Sampling
from fieldforms.models import Season
from fieldforms.protocol.fitting import FitSettings
from fieldforms.protocol.season import SeasonSettings
from fieldforms.species import species_name

if TYPE_CHECKING:
    # It loads NumPy, which most commands never need.
    from estimation.methods.sampling import Diagnostics

Inputs = TypeVar("Inputs")
# An input that changes whenever any fit is stored, accepted or found stale.
ANY_FIT = declare_input("fits")


@dataclass(frozen=True)
class Fitted:
    # Plain JSON, for the analyses and charts that use the fit.
    output: Mapping[str, Any]
    diagnostics: "Diagnostics"


@dataclass(frozen=True, eq=False)
class Model(Generic[Inputs]):
    name: str
    title: str
    # A sentence or two for the Models page.
    about: str
    # Given the season's results and the species ("" unless `by_species`), all that the fit reads;
    # its hash tells when a fit is stale. None where the season has no use for the model. It raises
    # TooLittleData where it has a use, but not the data.
    prepare: Callable[[Results, str], Inputs | None]
    # Touches no database.
    fit: Callable[[Inputs, Sampling, Progress], Fitted]
    sampling: Sampling
    by_species: bool = False
    # The lowest is fitted first.
    order: int = 50
    # The models whose adopted fits `prepare` reads.
    rests_on: tuple[str, ...] = ()
    # The season's settings that are recorded with each fit.
    settings: tuple[str, ...] = ()
    # The chart of fit against data, and what to look for in it.
    chart: str = ""
    chart_hint: str = ""
    # Labels and values to show, from a fit's output.
    summary: Callable[[Mapping[str, Any]], list[tuple[str, str]]] = lambda output: []
    # Raise it when the same inputs would give another output: every fit is then stale.
    version: int = 1

    def sampling_for(self, season: Season) -> Sampling:
        chosen = FitSettings.of(season)
        draws = round(self.sampling.draws * chosen.fit_length / 100)
        return replace(self.sampling, seed=chosen.fit_seed, draws=max(draws, 10))


@dataclass(frozen=True)
class Job:
    """One model, for one species if it is fitted by species."""

    model: Model[Any]
    species: str = ""

    @property
    def key(self) -> str:
        return key_of(self.model.name, self.species)

    @property
    def title(self) -> str:
        return self.model.title + (f", {species_name(self.species)}" if self.species else "")


def key_of(model: str, species: str) -> str:
    return f"{model}:{species}"


def fit_input(model: str) -> str:
    """For the `inputs` of an analysis that reads the model's fits."""
    return declare_input(f"fit:{model}")


@cache
def models() -> dict[str, Model[Any]]:
    found = [module.MODEL for module in modules_of("models")]
    return {model.name: model for model in sorted(found, key=lambda m: (m.order, m.name))}


def jobs(season: Season) -> list[Job]:
    listed = SeasonSettings.of(season).species
    return [
        Job(model, species)
        for model in models().values()
        for species in (listed if model.by_species else ("",))
    ]
