"""A new station, started from its kind of project; and changing that kind later."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import path

from fieldforms.access import administrator_page, season_url, signed_in_user, station_setup_page
from fieldforms.importers.vocabulary import usual_code
from fieldforms.models import Station
from fieldforms.projects import EVERY_KIND, KINDS, Project
from fieldforms.protocol.groups import all_settings
from fieldforms.protocol.season import SpeciesList
from fieldforms.services.projects import choose_kinds, project_of, start_project
from fieldforms.tablet_setup import SETUP_EXTRAS
from fieldforms.views import stations
from fieldforms.views.submission import bind, submitted
from fieldforms.views.widgets import SpeciesPicker, setting_input

MOST_SITES = 50


class SiteNamesField(forms.Field):
    def __init__(self, **options: Any) -> None:
        super().__init__(required=False, widget=forms.Textarea({"rows": 2}), **options)

    def to_python(self, value: str | None) -> list[str]:
        lines = filter(None, map(str.strip, (value or "").splitlines()))
        names = list({name.casefold(): name for name in lines}.values())
        if len(names) > MOST_SITES or any(len(name) > 100 for name in names):
            raise forms.ValidationError(f"Give up to {MOST_SITES} names, of 100 letters at most.")
        return names


class KindsForm(forms.Form):
    kinds = forms.MultipleChoiceField(
        choices=[(kind.name, kind.label) for kind in KINDS.values()],
        error_messages={"required": "Tick at least one."},
    )

    def __init__(self, *, project: Project | None = None, **options: Any) -> None:
        """`project` is what the station is already. Those kinds have their sites."""
        super().__init__(**options)
        self.site_fields = {}
        for kind in KINDS.values():
            if kind.site_question and not (project and kind in project.kinds):
                label, hint = kind.site_question
                self.site_fields[kind.name] = f"{kind.name}_sites"
                self.fields[f"{kind.name}_sites"] = SiteNamesField(label=label, help_text=hint)

    def site_names(self) -> dict[str, list[str]]:
        return {kind: self.cleaned_data[field] for kind, field in self.site_fields.items()}

    def cards(self) -> list[dict[str, Any]]:
        ticked = self["kinds"].value() or ()
        return [{"kind": kind, "ticked": kind.name in ticked} for kind in KINDS.values()]

    def questions(self) -> list[tuple[forms.BoundField, list[str]]]:
        """The fields that only some kinds are asked, each with those kinds."""
        return [(self[field], [kind]) for kind, field in self.site_fields.items()]


class NewProjectForm(stations.NewStationForm, KindsForm):
    has_tower = None  # type: ignore[assignment]
    species = forms.CharField(
        widget=SpeciesPicker,
        help_text="The main species is the one that the project is run for.",
        error_messages={"required": "Pick at least one species."},
    )
    goal_lower = forms.IntegerField(label="At least (fish)", min_value=0, required=False)
    goal_upper = forms.IntegerField(label="At most (fish)", min_value=0, required=False)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        for name in EVERY_KIND.asks:
            setting = all_settings()[name]
            self.fields[name] = setting_input(setting)
            self.initial[name] = setting.text_of(setting.default)

    def questions(self) -> list[tuple[forms.BoundField, list[str]]]:
        return super().questions() + [
            (self[name], [kind.name for kind in KINDS.values() if name in kind.asks])
            for name in EVERY_KIND.asks
        ]

    def clean_species(self) -> list[str]:
        try:
            typed = SpeciesList().clean(self.cleaned_data["species"])
        except ValueError as error:
            raise forms.ValidationError(str(error)) from None
        # Under another name, the station's fish would be imported as a second species.
        return list(dict.fromkeys(map(usual_code, typed)))

    def clean_goal_upper(self) -> int | None:
        lower = self.cleaned_data.get("goal_lower")
        upper: int | None = self.cleaned_data["goal_upper"]
        if upper is not None and lower is None:
            raise forms.ValidationError("Give the goal's lower end too.")
        if upper is not None and lower is not None and upper < lower:
            raise forms.ValidationError("The upper end is below the lower.")
        return upper

    def settings(self) -> dict[str, Any]:
        given = self.cleaned_data
        project = Project(tuple(KINDS[name] for name in given["kinds"]))
        settings = {name: given[name] for name in ("species", *project.asks)}
        if given["goal_lower"] is not None:
            settings["goals"] = {given["species"][0]: [given["goal_lower"], given["goal_upper"]]}
        return settings


@administrator_page
def new_project(request: HttpRequest) -> HttpResponseBase:
    # A script may post a station with no kind and no species.
    if request.method == "POST" and request.POST.keys().isdisjoint(("kinds", "species")):
        return stations.new_station(request)
    form = bind(request, NewProjectForm, initial={"year": Station().now().year})
    started = []

    def start(**given: Any) -> None:
        season = start_project(
            by=signed_in_user(request),
            settings=form.settings(),
            site_names=form.site_names(),
            **{name: given[name] for name in ("name", "code", "time_zone", "year", "kinds")},
        )
        started.append(season)

    if submitted(form, start):
        messages.success(request, f"{started[0].station} is set up.")
        return redirect(season_url("dashboard", started[0]))
    return render(request, "setup/new_station.html", {"form": form})


@station_setup_page
def change_kinds(request: HttpRequest, station: Station) -> HttpResponse:
    project = project_of(station)
    initial = {"kinds": [kind.name for kind in project.kinds]}
    form = bind(request, KindsForm, project=project, initial=initial)

    def save(kinds: list[str], **_: Any) -> None:
        choose_kinds(station=station, kinds=kinds, site_names=form.site_names())

    if submitted(form, save):
        messages.success(request, "Saved. Tablets follow when they next sync.")
        return redirect("station-setup", station.code)
    return render(request, "setup/kinds.html", {"form": form, "station": station})


urlpatterns = [
    path("setup/new-station/", new_project, name="station-new"),
    path("stations/<slug:station>/setup/kinds/", change_kinds, name="station-kinds"),
]
SETUP_EXTRAS["other_forms"] = lambda season: project_of(season.station).other_forms
