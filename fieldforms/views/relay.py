"""The office's end of a camp with no signal: its text messages, and its totals by voice."""

import datetime
from collections import defaultdict
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path

from fieldforms.access import Access, season_page
from fieldforms.display import Display
from fieldforms.models import Season
from fieldforms.models.relay import RelayedDay, VoiceTotal
from fieldforms.navigation import Section, Tab, add_tab
from fieldforms.protocol.season import SeasonSettings
from fieldforms.relay.receiving import DayStatus, Received, ReceivedDay, receive
from fieldforms.relay.standing import relayed_dates
from fieldforms.relay.storing import Fate, Line
from fieldforms.relay.voice import save_totals
from fieldforms.roles import Need
from fieldforms.services.changes import VOIDED
from fieldforms.species import species_name
from fieldforms.views.submission import bind, submitted

FATES = {
    Fate.NEW: "New",
    Fate.CHANGED: "Corrected",
    Fate.SAME: "Unchanged",
    Fate.WITHDRAWN: "Withdrawn",
    Fate.CONFLICT: "In conflict",
    Fate.SYNCED: "Synced already",
    Fate.NO_RECORD: "Left out: its record is not here",
}


class PasteForm(forms.Form):
    text = forms.CharField(
        label="Messages",
        help_text="In any order. Leave in the messenger's own words and links.",
        widget=forms.Textarea(
            {"rows": 6, "spellcheck": "false", "autocorrect": "off", "autocapitalize": "characters"}
        ),
    )


class VoiceForm(forms.Form):
    date = forms.DateField(widget=forms.TextInput({"type": "date"}))

    def __init__(self, *, season: Season, **options: Any) -> None:
        super().__init__(**options)
        self.initial["date"] = season.station.now().date() - datetime.timedelta(1)
        self.species = SeasonSettings.of(season).species
        for code in self.species:
            self.fields[f"fish.{code}"] = forms.FloatField(label=species_name(code), required=False)
        self.fields["caller"] = forms.CharField(label="Reported by", max_length=100, required=False)

    def totals(self) -> dict[str, float]:
        typed = {code: self.cleaned_data[f"fish.{code}"] for code in self.species}
        return {code: fish for code, fish in typed.items() if fish is not None}


def _table(display: Display, lines: list[Line]) -> dict[str, Any]:
    form, blank = lines[0].form, lines[0].form.blank()
    records = [line.values for line in lines]
    fields = [field for name, field in form.fields.items() if name != "date"]
    cells = [
        cell
        for cell in display.cells(fields, records)
        if any(cell.read(values) not in (None, cell.read(blank)) for values in records)
    ]
    rows = [
        {
            "fate": "Voided"
            if line.fate == Fate.CHANGED and line.values[VOIDED]
            else FATES[line.fate],
            "is_trouble": line.fate in (Fate.CONFLICT, Fate.NO_RECORD),
            "cells": [(cell, display.text(cell, line.values)) for cell in cells],
        }
        for line in lines
    ]
    counted = [values for values in records if not values[VOIDED]]
    sums = [
        sum(float(cell.read(values) or 0) for values in counted) if cell.unit == "fish" else None
        for cell in cells
    ]
    return {"form": form, "columns": cells, "rows": rows, "sums": sums if any(sums) else None}


def _shown(display: Display, day: ReceivedDay) -> dict[str, Any]:
    by_form = defaultdict(list)
    for line in day.lines:
        by_form[line.form].append(line)
    fates = {line.fate for line in day.lines}
    return {
        "day": day,
        "tables": [_table(display, lines) for lines in by_form.values()],
        "all_synced": fates == {Fate.SYNCED},
        "has_conflict": Fate.CONFLICT in fates,
    }


def _log(season: Season) -> list[dict[str, Any]]:
    """Each tablet's latest edition of each day."""
    latest: dict[tuple[datetime.date, int], RelayedDay] = {}
    for day in season.relayed_days.all():
        latest.setdefault((day.date, day.sender), day)
    unsynced = set(relayed_dates(season))
    return [{"day": day, "unsynced": day.date in unsynced} for day in latest.values()]


@season_page(Need.ENTER)
def paste(request: HttpRequest, access: Access) -> HttpResponse:
    season, form = access.season, bind(request, PasteForm)
    preview, received = "store" not in request.POST, Received([], [])

    def read(text: str) -> None:
        nonlocal received
        received = receive(season=season, actor=access.actor(), text=text, preview=preview)

    stored = submitted(form, read) and not preview
    refused = received.unread or any(day.status == DayStatus.REFUSED for day in received.days)
    display, news = Display(season), (DayStatus.STORED, DayStatus.WAITING)
    context = {
        "form": PasteForm(label_suffix="") if stored and not refused else form,
        "stored": stored,
        "unread": received.unread,
        "days": [_shown(display, day) for day in received.days],
        "can_store": preview and any(day.status in news for day in received.days),
        "log": _log(season),
    }
    return render(request, "relay/paste.html", context)


@season_page(Need.MANAGE)
def voice(request: HttpRequest, access: Access) -> HttpResponse:
    season, form = access.season, bind(request, VoiceForm, season=access.season)

    def save(date: datetime.date, caller: str, **_: Any) -> None:
        actor = access.actor()
        save_totals(season=season, actor=actor, date=date, totals=form.totals(), caller=caller)

    if submitted(form, save):
        messages.success(request, "Saved, and labelled as reported by voice.")
        return redirect(request.path)
    totals = VoiceTotal.counting(season).order_by("-date", "species")
    return render(request, "relay/voice.html", {"form": form, "totals": totals})


add_tab(Tab(Section.IMPORT, "Text messages", "relay", Need.ENTER, order=82))
add_tab(Tab(Section.IMPORT, "Total by voice", "relay-voice", Need.MANAGE, order=84))
season_urls = [
    path("messages/", paste, name="relay"),
    path("messages/voice/", voice, name="relay-voice"),
]
