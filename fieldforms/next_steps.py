"""What is left to do before a season has an estimate. Each step is ticked off by what is stored."""

from dataclasses import dataclass

from django.urls import reverse

from fieldforms.access import season_url
from fieldforms.definitions import FORMS
from fieldforms.models import Season
from fieldforms.projects import Project
from fieldforms.protocol.season import SeasonSettings
from fieldforms.services.enrolment import tablets_of
from fieldforms.services.projects import project_of
from fieldforms.species import species_name


@dataclass(frozen=True)
class Step:
    title: str
    done: bool
    detail: str
    # The label and address of each button. A step that is done shows them as plain links.
    links: tuple[tuple[str, str], ...]


def next_steps(season: Season) -> list[Step]:
    project = project_of(season.station)
    return [
        _kind(season, project),
        _species(season),
        _entries(season, project),
        _tablet(season),
        _members(season),
    ]


def _kind(season: Season, project: Project) -> Step:
    code = season.station.code
    if not project:
        choose = ("Choose", reverse("station-kinds", args=[code]))
        return Step("Say what kind of project this is", False, "That makes its sites.", (choose,))
    sites = ", ".join(site.name for site in season.station.sites.all()) or "none"
    change = ("Rename or add sites", reverse("station-setup", args=[code]))
    return Step("Say what kind of project this is", True, f"{project}. Sites: {sites}.", (change,))


def _species(season: Season) -> Step:
    settings = SeasonSettings.of(season)
    names = ", ".join(map(species_name, settings.species))
    picked = "species" in season.protocol or bool(settings.goals)
    if not picked:
        detail = f"Until you do, it has the Chena River's: {names}."
    elif goal := settings.goals.get(settings.species[0]):
        ends = f"{goal.lower:,} to {goal.upper:,}" if goal.upper else f"at least {goal.lower:,}"
        detail = f"{names}. The goal for {species_name(settings.species[0])} is {ends} fish."
    else:
        detail = f"{names}. No goal is set."
    link = ("Species and goals", season_url("settings", season))
    return Step("Pick the species and the goal", picked, detail, (link,))


def _entries(season: Season, project: Project) -> Step:
    forms = [form for form in FORMS.values() if form.name in season.input_revisions]
    entered = any(form.model.counting(season).exists() for form in forms)
    needs = " ".join(kind.first_estimate for kind in project.kinds)
    opening = "Entries have arrived." if entered else "Import your files, or use the tablet app."
    links = [("Import files", season_url("imports", season)), ("Tablet app", reverse("tablet"))]
    # A file goes to the season of its own dates, which may not be this one.
    other = season.station.seasons.exclude(pk=season.pk).exclude(last_entry_at=None).first()
    if other and not entered:
        links.append((f"See {other.year}", season_url("dashboard", other)))
    return Step("Bring in this season's data", entered, f"{opening} {needs}".strip(), tuple(links))


def _tablet(season: Season) -> Step:
    names = ", ".join(tablets_of(season.station).values_list("name", flat=True))
    detail = f"Enrolled: {names}." if names else "Crews enter on it, with or without a signal."
    link = ("Tablets", reverse("station-setup", args=[season.station.code]) + "#tablets")
    return Step("Enrol a tablet", bool(names), detail, (link,))


def _members(season: Season) -> Step:
    members = season.station.memberships.count()
    detail = f"It has {members} members." if members > 1 else "Only members can see the station."
    link = ("Members", reverse("station-setup", args=[season.station.code]) + "#members")
    return Step("Add your crew and managers", members > 1, detail, (link,))
