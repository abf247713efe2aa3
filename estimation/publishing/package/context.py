"""What a season's estimates rest on besides its records: history, other seasons and fits."""

from collections.abc import Iterator
from typing import Any

from django.contrib.auth.models import User
from django.utils import timezone

from estimation.engine import registry
from estimation.engine.bayesian import store
from estimation.engine.digests import digest_of
from estimation.models import Fit, FitRun, Result
from estimation.publishing.package.logs import stored_value
from fieldforms.models import Season, Station
from fieldforms.models.past_series import PastSeries, SeriesKind
from fieldforms.models.stations import Stage
from fieldforms.services import past_series
from fieldforms.services.revisions import mark_station_changed
from fieldforms.services.stations import create_season

Items = list[dict[str, Any]]
_SERIES = ("kind", "place", "species", "year", "source", "values")
_OUTPUT = ("tables", "details", "headlines")
_FIT = [f.name for f in Fit._meta.concrete_fields if not (f.is_relation or f.primary_key)]


def _read(model: Any, item: dict[str, Any], names: Any) -> dict[str, Any]:
    """A field that the package's version did not have keeps its default."""
    return {n: stored_value(model._meta.get_field(n), item[n]) for n in names if n in item}


def history(season: Season) -> Items:
    versions = past_series.read_by(season).filter(undone=False).order_by("version")
    standing = {(series.kind, *series.key): series for series in versions}
    return [{name: getattr(standing[key], name) for name in _SERIES} for key in sorted(standing)]


def restore_history(season: Season, items: Items, code: str, user: User | None) -> Iterator[str]:
    """`code` is the station's in the package. History that is here already is left as it is."""
    station, added, kept = season.station, 0, 0
    for item in items:
        series = PastSeries(**_read(PastSeries, item, _SERIES))
        kind = SeriesKind(series.kind)
        if not isinstance(series.values, dict):
            raise ValueError("a series has no values")
        if kind != SeriesKind.LENGTHS:
            series.place = station.code
        elif series.place == past_series.river_key(code):
            series.place = past_series.river_key(station.code)
        place, species, year = key = past_series.Key(*series.key)
        here = PastSeries.objects.filter(kind=kind, place=place, species=species, year=year)
        if stored := here.filter(undone=False).order_by("version").last():
            kept += stored.values != series.values
            continue
        given = {key: series.values}
        past_series.store_series(kind=kind, series=given, source=series.source, user=user)
        added += 1
    if added:
        yield f"Past years' series added to the history: {added:,}."
    if kept:
        yield f"Series of past years that differ from those here, and were left out: {kept:,}."


def _summaries() -> set[str]:
    """The analyses that exist to be read by other seasons and by the models."""
    tableless = {each.name for each in registry.analyses().values() if not each.tables}
    return registry.read_across() | tableless


def other_seasons(season: Season) -> Items:
    others = Result.objects.filter(season__station=season.station_id, analysis__in=_summaries())
    found = others.exclude(season=season).order_by("season__year", "analysis")
    return [
        {"year": row.pop("season__year"), **row}
        for row in found.values("season__year", "analysis", *_OUTPUT)
        if row["details"] or any(row["tables"].values())
    ]


def restore_other_seasons(station: Station, items: Items) -> Iterator[str]:
    """A year that has no season here gets one that holds only its summary."""
    taken = set(station.seasons.values_list("year", flat=True))
    made: dict[int, Season] = {}
    for item in items:
        year, content = int(item["year"]), {name: item[name] for name in _OUTPUT}
        if year in taken or item["analysis"] not in _summaries():
            continue
        if not (isinstance(item["tables"], dict) and isinstance(item["details"], dict)):
            raise ValueError(f"the summary of {year} is not as Upriver writes it")
        for headline in item["headlines"]:
            registry.Headline(**headline)
        if year not in made:
            made[year] = season = create_season(station=station, year=year)
            season.stage, season.revision = Stage.SUMMARY, 1
            season.save(update_fields=["stage", "revision"])
        Result.objects.create(
            season=made[year],
            analysis=item["analysis"],
            revision=1,
            computed_at=timezone.now(),
            digest=digest_of(content),
            **content,
        )
    if made:
        mark_station_changed(station, "station")
        yield f"Other seasons, as summaries without records: {', '.join(map(str, made))}."


def fits(season: Season) -> Items:
    """Every attempt, but the bulky output only of each model's fit in use and of its latest."""
    keys = set(season.fits.values_list("model", "species"))
    kept = {find(season, *key) for key in keys for find in (store.adopted, store.shown)}
    outputs = {fit.pk: fit.output for fit in kept if fit}
    rows = season.fits.order_by("pk").values("pk", *(name for name in _FIT if name != "output"))
    return [{"output": outputs.get(row.pop("pk"), {}), **row} for row in rows]


def restore_fits(season: Season, items: Items) -> Iterator[str]:
    if not items:
        return
    now = timezone.now()
    run = FitRun.objects.create(
        season=season,
        state=FitRun.State.FINISHED,
        trigger=FitRun.Trigger.COMMAND,
        requested_at=now,
        alive_at=now,
    )
    for item in items:
        Fit.objects.create(season=season, run=run, **_read(Fit, item, _FIT))
    yield f"Model fits, as they were sampled: {len(items)}."
