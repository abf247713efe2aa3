"""One record: entering it, correcting it, and its history."""

from contextlib import suppress
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.utils.http import urlencode
from django.views.decorators.http import require_POST

from fieldforms.access import Access, season_page
from fieldforms.definitions import Form, Values
from fieldforms.display import Display
from fieldforms.envelope import as_reason, as_version, take
from fieldforms.errors import Refused
from fieldforms.kinds import Species
from fieldforms.models import Season, State, Version
from fieldforms.protocol.season import SeasonSettings
from fieldforms.relay.standing import relayed_ids
from fieldforms.roles import Need
from fieldforms.services import photos
from fieldforms.services.changes import VOIDED, Change, Entry, Outcome, Status
from fieldforms.services.cleaning import Cleaner
from fieldforms.services.corrections import restore_version
from fieldforms.services.cwt_tallies import cwt_tallies
from fieldforms.services.entries import entry_at
from fieldforms.services.forwarding import require_unmoved
from fieldforms.services.merging import edited
from fieldforms.services.writing import apply_change
from fieldforms.views.photos import LIMITS
from fieldforms.views.record_form import RecordForm
from fieldforms.views.record_lists import entry_at_route, form_at
from fieldforms.views.submission import attempt, bind, submitted


def _report(request: HttpRequest, outcome: Outcome, done: str) -> None:
    if outcome.status == Status.CONFLICT:
        clash = "This clashes with an earlier entry. Both are kept for a biologist to choose."
        messages.warning(request, clash)
    else:
        messages.success(request, done if outcome.wrote else "Nothing was changed.")


def _save(request: HttpRequest, access: Access, form: RecordForm) -> Entry | None:
    saved = []

    def write(**_: Any) -> None:
        access.require(form.definition.need)
        try:
            require_unmoved(access.season, form.change().record_id)
            outcome = apply_change(season=access.season, actor=access.actor(), change=form.change())
        except Refused as refusal:
            raise form.by_input(refusal) from None
        _report(request, outcome, "Saved.")
        saved.append(outcome.entry)

    return saved[0] if submitted(form, write) else None


def _starting_values(season: Season, form: Form, asked: dict[str, Any]) -> Values:
    """A new record's values: those that the link carries over, and what follows from them."""
    cleaner = Cleaner(season)
    values = cleaner.blank(form)
    if "species" in form.fields and isinstance(form.fields["species"].kind, Species):
        values["species"] = SeasonSettings.of(season).species[0]
    for name in asked.keys() & form.fields.keys():
        with suppress(Refused):
            values = edited(values, cleaner.clean(form, {name: asked[name]}))
    if form.name == "cwt_sample" and values["date"]:
        tally = cwt_tallies(season, [values["date"]])[
            values["site"], values["date"], values["species"]
        ]
        values |= {name: tally[name] for name in ("examined", "clipped", "heads")}
        values["stream_code"] = values["site"] and cleaner.sites[values["site"]].stream_code
    return values


@season_page(Need.ENTER)
def new_record(request: HttpRequest, access: Access, route: str) -> HttpResponse:
    definition = form_at(route)
    access.require(definition.need)
    values = _starting_values(access.season, definition, request.GET.dict())
    form = bind(
        request, RecordForm, season=access.season, definition=definition, entry=None, values=values
    )
    entry = _save(request, access, form)
    if entry is None:
        return render(request, "records/new.html", {"form": form, "definition": definition})
    if "another" in request.POST:
        carried = {
            n: v for n, v in entry.values.items() if definition.fields[n].carry and v is not None
        }
        return redirect(f"{request.path}?{urlencode(carried)}")
    return redirect(access.url("record", route=route, id=entry.id))


def _history(display: Display, entry: Entry) -> list[dict[str, Any]]:
    history = []
    before = {**entry.form.blank(), VOIDED: False}
    for version in Version.objects.filter(form=entry.form.name, record_id=entry.id):
        after = entry_at(version).editable()
        offered = edited(after, version.offered or {})
        history.append(
            {
                "version": version,
                "changes": [
                    row for row in display.compare(entry.form, before, after) if row["differs"]
                ],
                "offered": [
                    row for row in display.compare(entry.form, after, offered) if row["differs"]
                ],
                "restorable": after != entry.editable(),
            }
        )
        before = after
    return history[::-1]


@season_page(Need.READ, write=Need.ENTER)
def record(request: HttpRequest, access: Access, route: str, id: UUID) -> HttpResponse:
    season, entry = access.season, entry_at_route(access, route, id)
    form = bind(
        request, RecordForm, season=season, definition=entry.form, entry=entry, values=entry.values
    )
    if _save(request, access, form):
        return redirect(request.path)
    display, derived = form.display, entry.form.derive(entry.values, season)
    moved = season.moves_out.filter(record_id=id).first() if entry.state == State.VOIDED else None
    context = {
        "form": form,
        "definition": entry.form,
        "entry": entry,
        "title": display.title(entry.form, entry.values),
        "may_write": access.can(entry.form.need) and not moved,
        "moved": moved,
        "relayed": relayed_ids(season, [id]),
        "photos": photos.listed(season).filter(record_id=id),
        "photo_limits": LIMITS,
        "derived": [
            (cell, text)
            for cell in display.cells(entry.form.derived, [derived])
            if (text := display.text(cell, derived))
        ],
        "flags": season.flags.filter(record_id=id, cleared_at=None),
        "disputed": season.conflicts.filter(
            Q(record_id=id) | Q(rival_id=id), settled_at=None
        ).exists(),
        "history": _history(display, entry),
    }
    return render(request, "records/record.html", context)


@season_page(Need.ENTER)
@require_POST
def void(request: HttpRequest, access: Access, route: str, id: UUID) -> HttpResponse:
    form, voided = entry_at_route(access, route, id).form, request.POST.get(VOIDED) == "true"
    access.require(form.need)
    with attempt(request):
        if not voided:
            require_unmoved(access.season, id)
        base_version = take(request.POST, "base_version", as_version)
        reason = take(request.POST, "change_reason", as_reason) or ""
        change = Change(form, {VOIDED: voided}, id, base_version, reason=reason)
        outcome = apply_change(season=access.season, actor=access.actor(), change=change)
        _report(request, outcome, "Voided. It no longer counts." if voided else "Brought back.")
    return redirect(access.url("record", route=route, id=id))


@season_page(Need.ENTER)
@require_POST
def restore(
    request: HttpRequest, access: Access, route: str, id: UUID, number: int
) -> HttpResponse:
    form = entry_at_route(access, route, id).form
    access.require(form.need)
    version = get_object_or_404(Version, form=form.name, record_id=id, number=number)
    with attempt(request):
        require_unmoved(access.season, id)
        restore_version(season=access.season, actor=access.actor(), version=version)
        messages.success(request, f"Version {number} is restored, as a new version.")
    return redirect(access.url("record", route=route, id=id))


season_urls = [
    path("records/<slug:route>/new/", new_record, name="record-new"),
    path("records/<slug:route>/<uuid:id>/", record, name="record"),
    path("records/<slug:route>/<uuid:id>/void/", void, name="record-void"),
    path("records/<slug:route>/<uuid:id>/restore/<int:number>/", restore, name="record-restore"),
]
