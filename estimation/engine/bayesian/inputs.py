"""Reading what each model would be fitted to now, and so telling which fits are stale."""

import dataclasses
import hashlib
import logging
from collections.abc import Iterator, Mapping, Set
from dataclasses import dataclass
from typing import Any

import numpy as np
from django.db import transaction
from django.db.models import Q, QuerySet

from estimation.engine import recomputing, staleness
from estimation.engine.bayesian.registry import ANY_FIT, Job, jobs
from estimation.engine.bayesian.status import stale_titles
from estimation.engine.digests import digest_of
from estimation.engine.results import Results
from estimation.methods.sampling import TooLittleData
from estimation.models import FitInputs
from fieldforms.models import Season
from fieldforms.protocol.fitting import FitSettings
from fieldforms.services.revisions import mark_changed

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Prepared:
    """With neither inputs nor a lack of them, the season has no use for the model."""

    inputs: Any = None
    hash: str = ""
    lacking: str = ""


def prepare(results: Results, job: Job) -> Prepared:
    try:
        inputs = job.model.prepare(results, job.species)
    except TooLittleData as lack:
        return Prepared(lacking=str(lack))
    if inputs is None:
        return Prepared()
    content = hashlib.blake2b(digest_size=16)
    for part in _parts([job.model.version, job.model.sampling_for(results.season), inputs]):
        content.update(part + b"\0")
    return Prepared(inputs, content.hexdigest())


def _parts(value: Any) -> Iterator[bytes]:
    if dataclasses.is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    elif hasattr(value, "to_dict"):
        value = value.to_dict()
    if isinstance(value, np.ndarray):
        yield repr(value.shape).encode()
        yield repr(value.tolist()).encode() if value.dtype == object else value.tobytes()
    elif isinstance(value, Mapping):
        yield from _parts(sorted(value.items(), key=lambda item: repr(item[0])))
    elif isinstance(value, Set):
        yield from _parts(sorted(map(repr, value)))
    elif isinstance(value, list | tuple):
        yield b"[%d" % len(value)
        for item in value:
            yield from _parts(item)
    else:
        yield repr(value).encode()


def _sources(season: Season) -> QuerySet[Season]:
    """The seasons that the models may read: the station's and its partner's."""
    partner = FitSettings.of(season).partner_station or ""
    return Season.objects.filter(Q(station=season.station_id) | Q(station__code=partner))


def stamp(season: Season) -> str:
    """Cheap, and changes whenever a model's inputs may have."""
    revisions = list(_sources(season).order_by("pk").values_list("pk", "revision"))
    today = season.station.now().date()
    day = today.isoformat() if today.year <= season.year + 1 else None
    return digest_of([revisions, day, [(job.key, job.model.version) for job in jobs(season)]])


def current_results(season: Season) -> Results:
    """The season's results, after those of every season that the models read are recomputed."""
    others = _sources(season).exclude(pk=season.pk).filter(revision__gt=0)
    for results in Results.of_seasons(others.select_related("station")):
        if staleness.due(results, "fast"):
            recomputing.recompute(results.season.pk)
    return recomputing.recompute(season.pk)


def is_checked(season: Season) -> bool:
    return FitInputs.objects.filter(season=season, stamp=stamp(season)).exists()


def check(season: Season) -> FitInputs:
    """Bring the record of the season's model inputs up to date. Never call it inside a request."""
    # Taken first, so that a change made while the inputs are read is looked at again.
    before = stamp(season)
    if found := FitInputs.objects.filter(season=season, stamp=before).first():
        return found
    results, hashes, lacking = current_results(season), {}, {}
    for job in jobs(results.season):
        try:
            prepared = prepare(results, job)
        except Exception:
            logger.exception("The inputs of %s for %s could not be read.", job.key, season)
            prepared = Prepared(hash="unreadable")
        if prepared.hash:
            hashes[job.key] = prepared.hash
        elif prepared.lacking:
            lacking[job.key] = prepared.lacking
    values = {
        "revision": results.season.revision,
        "stamp": before,
        "hashes": hashes,
        "lacking": lacking,
    }
    with transaction.atomic():
        stale = stale_titles(results.season)
        current, _ = FitInputs.objects.update_or_create(season=season, defaults=values)
        if stale != stale_titles(results.season):
            mark_changed(results.season, ANY_FIT)
    return current


def stale_fits(season: Season) -> list[str]:
    """The titles of the stale fits in use, found without a worker. Never call it in a request."""
    if season.is_open and season.fits.exists():
        check(season)
    return stale_titles(season)
