"""Reviewing the tablet entries that came after the season was finalized."""

from collections import defaultdict
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path

from fieldforms.access import Access, season_page
from fieldforms.definitions import FORMS
from fieldforms.display import Display
from fieldforms.envelope import as_reason, take
from fieldforms.models import Season
from fieldforms.models.releases import HeldEntry
from fieldforms.navigation import Section, Tab, add_tab
from fieldforms.roles import Need
from fieldforms.services import late_entries, photos
from fieldforms.services.changes import VOIDED
from fieldforms.services.entries import find_entry
from fieldforms.services.merging import edited
from fieldforms.views.moving import DestinationForm
from fieldforms.views.submission import attempt, bind, ticked_ids

ENTRIES_A_PAGE = 100


@season_page(Need.MANAGE)
def late(request: HttpRequest, access: Access) -> HttpResponse:
    season = access.season
    strays = _strays(season)
    likely = {"season": f"{access.station.code}/{max(strays, default='')}"}
    destination = DestinationForm(access=access, initial=likely, label_suffix="")
    if "move" in request.POST:
        destination = bind(request, DestinationForm, access=access)
        year = request.POST["move"]
        ids = ticked_ids(request, "entry") if year == "ticked" else strays.get(year, [])
        if destination.move(request, held_ids=ids):
            return redirect(request.path)
    elif request.method == "POST":
        with attempt(request):
            _decide(request, access)
        return redirect(request.path)
    # Waiting, then set aside, then moved, then applied.
    listed = season.held_entries.order_by("-decision", "id")
    page = Paginator(listed, ENTRIES_A_PAGE).get_page(request.GET.get("page"))
    display = Display(season)
    pictures = photos.by_record(season, (entry.record_id for entry in page))
    context = {
        "page": page,
        "rows": [
            _row(season, display, entry) | {"photos": pictures[entry.record_id]} for entry in page
        ],
        "waiting": late_entries.waiting(season).count(),
        "strays": sorted((year, len(ids)) for year, ids in strays.items()),
        "destination": destination,
        "ticked": ticked_ids(request, "entry"),
    }
    return render(request, "review/late.html", context)


def _strays(season: Season) -> dict[str, list[int]]:
    """The waiting entries of records that are dated in another year, by that year."""
    waiting = list(late_entries.waiting(season).values_list("pk", "record_id", "values"))
    # The last date given to each record.
    years = {record: values["date"][:4] for _, record, values in waiting if values.get("date")}
    strays = defaultdict(list)
    for pk, record, _ in waiting:
        if years.get(record, str(season.year)) != str(season.year):
            strays[years[record]].append(pk)
    return dict(strays)


def _decide(request: HttpRequest, access: Access) -> None:
    season, actor, action = access.season, access.actor(), request.POST.get("action")
    note = take(request.POST, "note", as_reason) or ""
    ids = ticked_ids(request, "entry")
    if action == "apply-all":
        ids = list(late_entries.waiting(season).values_list("pk", flat=True))
    elif not ids:
        messages.warning(request, "Tick the entries first.")
        return
    if action == "set-aside":
        count = late_entries.set_aside(season=season, actor=actor, ids=ids, note=note)
        messages.success(request, f"Set aside: {count:,}.")
        return
    done = late_entries.apply_held(season=season, actor=actor, ids=ids, note=note)
    messages.success(request, f"Applied: {done.stored:,}.")
    if done.conflicts:
        messages.warning(request, f"In conflict with earlier entries: {done.conflicts:,}.")
    if done.refusals:
        causes = " ".join(list(dict.fromkeys(done.refusals))[:5])
        messages.error(request, f"Not applied: {len(done.refusals):,}. {causes}")


def _row(season: Season, display: Display, entry: HeldEntry) -> dict[str, Any]:
    form = FORMS[entry.form]
    applied = entry.decision in (HeldEntry.Decision.APPLIED, HeldEntry.Decision.MOVED)
    stored = find_entry(form, season, entry.record_id)
    blank = {**form.blank(), VOIDED: False}
    old = stored.editable() if stored and not applied else blank
    new = edited(old, {name: value for name, value in entry.values.items() if name in old})
    in_title = [form.fields[name].label for name in form.slot] if old is blank else []
    return {
        "entry": entry,
        "form": form,
        "stored": stored,
        "undecided": not applied,
        "move": applied and season.moves_out.filter(record_id=entry.record_id).first(),
        "title": display.title(
            form,
            stored.values
            if stored
            else {**(entry.base_values or {}), **{k: v for k, v in new.items() if v is not None}},
        ),
        "cells": [
            cell | ({} if stored and not applied else {"old": ""})
            for cell in display.compare(form, old, new)
            if cell["differs"] and cell["label"] not in in_title
        ],
    }


season_urls = [path("review/late/", late, name="late-entries")]
add_tab(
    Tab(
        Section.REVIEW,
        "Late entries",
        "late-entries",
        Need.MANAGE,
        order=30,
        shown=lambda season: season.last_release > 0 or not season.is_open,
    )
)
