"""A season's protocol and goals."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path

from fieldforms.access import Access, season_page
from fieldforms.models import ProtocolChange, Season
from fieldforms.navigation import Section, Tab, add_tab
from fieldforms.protocol.abundance import AbundanceSettings
from fieldforms.protocol.groups import Group, all_groups, all_settings, effective_protocol
from fieldforms.protocol.season import SeasonSettings
from fieldforms.roles import Need
from fieldforms.services.projects import project_of
from fieldforms.services.protocols import change_protocol
from fieldforms.species import species_name
from fieldforms.views.submission import bind, submitted
from fieldforms.views.widgets import setting_input

GOAL_ENDS = ("lower", "upper")


class SettingsForm(forms.Form):
    """Posts what the page showed too, so that an old page undoes nobody's newer change."""

    change_reason = forms.CharField(label="Reason for the change", max_length=1000, required=False)

    def __init__(self, *, season: Season, **options: Any) -> None:
        super().__init__(**options)
        self.current = SeasonSettings.of(season)
        self.project = project_of(season.station)
        values = effective_protocol(season)
        self.own = {name for name, each in all_settings().items() if values[name] != each.default}
        for name, setting in all_settings().items():
            if name != "goals":
                self.fields[name] = setting_input(setting)
                self.initial[name] = setting.text_of(values[name])
        for species in self.current.species:
            goal = self.current.goals.get(species, (None, None))
            for end, value in zip(GOAL_ENDS, goal, strict=True):
                label = f"{species_name(species)} goal, {end} end"
                self.fields[f"goal-{species}-{end}"] = forms.IntegerField(
                    label=label, min_value=0, required=False, initial=value
                )
        for field in self.fields.values():
            field.show_hidden_initial = True

    def groups(self) -> Iterator[dict[str, Any]]:
        """Each group's fields, and how many of its settings the season has made its own."""
        for group in all_groups():
            names = [setting.name for setting in group.settings()]
            fields = [self[name] for name in names if name != "goals"]
            goals = [self[n] for n in self.fields if n.startswith("goal-") and "goals" in names]
            yield {
                "title": group.title,
                "fields": fields,
                "goals": goals,
                "own": len(self.own.intersection(names)),
                "refused": any(field.errors for field in fields + goals),
                "leads": self._leads(group) or bool(self.own.intersection(names)),
            }

    def _leads(self, group: type[Group]) -> bool:
        if group is SeasonSettings or not self.project:
            return True
        # Only a project of several kinds has estimates to choose from.
        several = len(self.project.kinds) > 1
        return self.project.uses(group) or (group is AbundanceSettings and several)

    def clean_species(self) -> str:
        """A blank would bring back another river's species."""
        species: str = self.cleaned_data["species"]
        if not species and "species" in self.changed_data:
            raise forms.ValidationError("Pick at least one species.")
        return species

    def changed_settings(self) -> dict[str, Any]:
        changed = {n: self.cleaned_data[n] for n in self.changed_data if n in all_settings()}
        if any(name.startswith("goal-") for name in self.changed_data):
            changed["goals"] = {
                species: ends
                for species in self.current.species
                if any(ends := self._goal(species))
            }
        return changed

    def _goal(self, species: str) -> list[Any]:
        """Each end as typed, or as it now stands if the page left it alone."""
        names = [f"goal-{species}-{end}" for end in GOAL_ENDS]
        return [
            self.cleaned_data[name] if name in self.changed_data else self.fields[name].initial
            for name in names
        ]


def _history(season: Season) -> list[dict[str, Any]]:
    known = all_settings()
    return [
        {
            "change": change,
            "label": known[name].label,
            "before": known[name].text_of(change.before[name]),
            "after": known[name].text_of(after),
        }
        for change in ProtocolChange.objects.filter(season=season)[:100]
        for name, after in change.after.items()
        if name in known
    ]


@season_page(Need.MANAGE)
def settings(request: HttpRequest, access: Access) -> HttpResponse:
    season = access.season
    form = bind(request, SettingsForm, season=season)

    def save(change_reason: str, **_: Any) -> None:
        changed = change_protocol(
            season=season,
            actor=access.actor(),
            settings=form.changed_settings(),
            reason=change_reason,
        )
        saved = "Settings saved. The estimates follow in a moment."
        messages.success(request, saved if changed else "Nothing was changed.")

    if submitted(form, save):
        return redirect(access.url("settings"))
    groups = list(form.groups())
    others = [group for group in groups if not group["leads"]]
    context = {
        "form": form,
        "leading": [group for group in groups if group["leads"]],
        "others": others,
        "others_refused": any(group["refused"] for group in others),
        "history": _history(season),
    }
    return render(request, "setup/settings.html", context)


season_urls = [path("settings/", settings, name="settings")]
add_tab(Tab(Section.SETUP, "Season settings", "settings", Need.MANAGE, order=0))
