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
from fieldforms.protocol.groups import all_groups, all_settings, effective_protocol
from fieldforms.protocol.season import SeasonSettings
from fieldforms.roles import Need
from fieldforms.services.protocols import change_protocol
from fieldforms.species import species_name
from fieldforms.views.submission import bind, submitted
from fieldforms.views.widgets import input_for

GOAL_ENDS = ("lower", "upper")


class SettingsForm(forms.Form):
    """Posts what the page showed too, so that an old page undoes nobody's newer change."""

    change_reason = forms.CharField(label="Reason for the change", max_length=1000, required=False)

    def __init__(self, *, season: Season, **options: Any) -> None:
        super().__init__(**options)
        self.current = SeasonSettings.of(season)
        values = effective_protocol(season)
        self.own = {name for name, each in all_settings().items() if values[name] != each.default}
        for name, setting in all_settings().items():
            if name != "goals":
                self.fields[name] = input_for(
                    setting.kind,
                    label=setting.label,
                    unit=setting.unit,
                    help_text=setting.help,
                    allow_blank=setting.default is None,
                )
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
            }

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
    return render(request, "setup/settings.html", {"form": form, "history": _history(season)})


season_urls = [path("settings/", settings, name="settings")]
add_tab(Tab(Section.SETUP, "Season settings", "settings", Need.MANAGE, order=0))
