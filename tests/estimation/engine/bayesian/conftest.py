"""A model that samples nothing, for testing what surrounds the sampler."""

from dataclasses import dataclass, field

import pytest

from estimation.engine.bayesian.registry import Fitted, Model, models
from estimation.methods.sampling import Diagnostics, Sampling, TooLittleData
from estimation.topics.passage.tables import DAILY

GOOD, BAD = Diagnostics(1.001, 900, 0, 2000), Diagnostics(1.2, 30, 0, 2000, "total", "total")


@dataclass
class Toy:
    """It adds up the counted days. `verdicts` are its next diagnostics, or errors to raise."""

    verdicts: list = field(default_factory=list)
    samplings: list = field(default_factory=list)
    meanwhile = None

    def fail_to_converge(self, times=2):
        self.verdicts += [BAD] * times

    def prepare(self, results, species):
        days = [row["estimate"] for row in results.rows(DAILY, species="chinook")]
        if not any(days):
            raise TooLittleData("It needs a day with fish.")
        return {"days": [day for day in days if day is not None]}

    def fit(self, inputs, sampling, progress):
        self.samplings.append(sampling)
        progress(0.5)
        if self.meanwhile:
            self.meanwhile()
        verdict = self.verdicts.pop(0) if self.verdicts else GOOD
        if isinstance(verdict, BaseException):
            raise verdict
        return Fitted({"total": sum(inputs["days"])}, verdict)


@pytest.fixture
def toy(monkeypatch):
    toy = Toy()
    for name in list(models()):
        monkeypatch.delitem(models(), name)
    model = Model(
        "toy",
        "Toy",
        "Adds up.",
        toy.prepare,
        toy.fit,
        Sampling(draws=1000),
        settings=("max_gap_days",),
        summary=lambda output: [("Total", f"{output['total']:.0f} fish")],
    )
    monkeypatch.setitem(models(), "toy", model)
    yield toy
    monkeypatch.undo()
    # Deleting and restoring has reversed the order of fitting.
    models.cache_clear()
