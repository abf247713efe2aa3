"""Where each of a season's models stands, from what is stored. Cheap enough for a request."""

from dataclasses import dataclass

from estimation.engine.bayesian.registry import Job, jobs, key_of
from estimation.engine.bayesian.store import ENDING, SAMPLED
from estimation.models import Fit, FitInputs
from fieldforms.models import Season


@dataclass(frozen=True)
class Status:
    job: Job
    # Newest first, without their outputs.
    fits: list[Fit]
    in_use: Fit | None
    # The inputs of the fit in use have changed, or those of a model that it rests on.
    stale: bool
    # Why the model cannot be fitted to today's data.
    lacking: str
    # False where the season is known to have no use for the model.
    needed: bool

    @property
    def latest(self) -> Fit | None:
        return self.fits[0] if self.fits else None


def statuses(season: Season) -> list[Status]:
    current = FitInputs.objects.filter(season=season).first()
    by_key: dict[str, list[Fit]] = {}
    for fit in season.fits.select_related("run").defer("output").order_by("-pk"):
        by_key.setdefault(key_of(fit.model, fit.species), []).append(fit)
    found: list[Status] = []
    for job in jobs(season):
        fits = by_key.get(job.key, [])
        in_use = _in_use(fits)
        changed = bool(in_use and current and _changed(in_use, current, job))
        inherited = any(s.stale and s.job.model.name in job.model.rests_on for s in found)
        lacking = current.lacking.get(job.key, "") if current else ""
        needed = bool(current is None or in_use or lacking or job.key in current.hashes)
        stale = changed or bool(in_use and inherited)
        found.append(Status(job, fits, in_use, stale, lacking, needed))
    return found


def stale_titles(season: Season) -> list[str]:
    return [status.job.title for status in statuses(season) if status.stale]


def _changed(fit: Fit, current: FitInputs, job: Job) -> bool:
    # A fit newer than the last look at the inputs is not behind them.
    return current.revision >= fit.revision and current.hashes.get(job.key) != fit.inputs


def _in_use(fits: list[Fit]) -> Fit | None:
    """As `store.adopted`."""
    for fit in fits:
        if fit.accepted_at or fit.state in (Fit.State.CONVERGED, *ENDING):
            return fit if fit.state in SAMPLED else None
    return None
