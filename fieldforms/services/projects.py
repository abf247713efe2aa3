"""Telling and changing what kind of project a station is."""

from collections.abc import Collection, Mapping, Sequence
from itertools import chain, count
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.utils.text import slugify

from fieldforms.errors import Refused
from fieldforms.kinds import shown
from fieldforms.models import Season, Source, Station
from fieldforms.models.asl import Fish
from fieldforms.models.projects import ProjectChoice
from fieldforms.projects import KINDS, MARK_RECAPTURE, Project, ProjectKind
from fieldforms.protocol.season import SeasonSettings
from fieldforms.services.changes import Actor
from fieldforms.services.protocols import change_protocol
from fieldforms.services.revisions import mark_station_changed
from fieldforms.services.stations import create_season, create_site, create_station

# By kind of project, the sites that the user named for it.
SiteNames = Mapping[str, Sequence[str]]


def project_of(station: Station) -> Project:
    choice = ProjectChoice.objects.filter(station=station).first() or ProjectChoice()
    names = (_evident(station) - set(choice.declined)) | set(choice.chosen)
    return Project(tuple(kind for kind in KINDS.values() if kind.name in names))


def _evident(station: Station) -> set[str]:
    """The kinds whose sites or records the station has."""
    sites = set(station.sites.values_list("kind", flat=True))
    every_season = station.seasons.values_list("input_revisions", flat=True)
    forms = {form for written in every_season for form in written}
    names = {
        kind.name
        for kind in KINDS.values()
        if kind.site_kind in sites or forms.intersection(kind.own_forms)
    }
    # Any project may sample fish, so the form alone tells nothing.
    marked = Fish.objects.filter(season__station=station, event="marking")
    if MARK_RECAPTURE.name not in names and "fish" in forms and marked.exists():
        names.add(MARK_RECAPTURE.name)
    return names


@transaction.atomic
def choose_kinds(
    *, station: Station, kinds: Collection[str], site_names: SiteNames | None = None
) -> None:
    """Make the sites that a newly chosen kind lacks. No site or record is ever removed."""
    if not kinds:
        raise Refused({"kinds": "Tick at least one."})
    if unknown := sorted(set(kinds) - KINDS.keys()):
        raise Refused({"kinds": f"{shown(unknown[0])} is not one of: {', '.join(KINDS)}."})
    # Two people saving at once would otherwise both make the sites.
    Station.objects.select_for_update().get(pk=station.pk)
    before = project_of(station).kinds
    for kind in KINDS.values():
        if kind.name in kinds and kind not in before:
            _make_sites(station, kind, (site_names or {}).get(kind.name, ()))
    choice = {"chosen": sorted(kinds), "declined": sorted(_evident(station) - set(kinds))}
    ProjectChoice.objects.update_or_create(station=station, defaults=choice)
    mark_station_changed(station, "station")


def _make_sites(station: Station, kind: ProjectKind, names: Sequence[str]) -> None:
    had = set(station.sites.values_list("kind", flat=True))
    usual = [
        (code.replace("-", " ").capitalize(), site_kind)
        for code, site_kind in kind.sites
        if had.isdisjoint((site_kind, kind.site_kind))
    ]
    for name, site_kind in [(name, kind.site_kind) for name in names] or usual:
        taken = set(station.sites.values_list("code", flat=True))
        # A name in another script has no letters that a code may hold.
        stem = slugify(name)[:45] or "site"
        codes = chain([stem], (f"{stem}-{number}" for number in count(2)))
        code = next(code for code in codes if code not in taken)
        create_site(station=station, kind=site_kind, code=code, name=name)


@transaction.atomic
def start_project(
    *,
    by: User,
    kinds: Collection[str],
    year: int,
    settings: Mapping[str, Any],
    site_names: SiteNames | None = None,
    **details: str,
) -> Season:
    """A station with its sites and first season. `details` are those of `create_station`."""
    station = create_station(by=by, **details)
    choose_kinds(station=station, kinds=kinds, site_names=site_names)
    season = create_season(station=station, year=year)
    change_protocol(season=season, actor=Actor(Source.PAGE, by), settings=settings)
    # Stored even if they are the default ones, to show that they were picked.
    season.protocol["species"] = list(SeasonSettings.of(season).species)
    season.save(update_fields=["protocol"])
    return season
