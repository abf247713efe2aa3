"""Reviewing the tablet entries that came after the season was finalized."""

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
from fieldforms.services import late_entries
from fieldforms.services.changes import VOIDED
from fieldforms.services.entries import find_entry
from fieldforms.services.merging import edited
from fieldforms.views.submission import attempt, ticked_ids

ENTRIES_A_PAGE = 100


@season_page(Need.MANAGE)
def late(request: HttpRequest, access: Access) -> HttpResponse:
    season = access.season
    if request.method == "POST":
        with attempt(request):
            _decide(request, access)
        return redirect(request.path)
    # Waiting, then set aside, then applied.
    listed = season.held_entries.order_by("-decision", "id")
    page = Paginator(listed, ENTRIES_A_PAGE).get_page(request.GET.get("page"))
    display = Display(season)
    context = {
        "page": page,
        "rows": [_row(season, display, entry) for entry in page],
        "waiting": late_entries.waiting(season).count(),
    }
    return render(request, "review/late.html", context)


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
    applied = entry.decision == HeldEntry.Decision.APPLIED
    stored = find_entry(form, season, entry.record_id)
    blank = {**form.blank(), VOIDED: False}
    old = stored.editable() if stored and not applied else blank
    new = edited(old, {name: value for name, value in entry.values.items() if name in old})
    in_title = [form.fields[name].label for name in form.slot] if old is blank else []
    return {
        "entry": entry,
        "form": form,
        "stored": stored,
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
