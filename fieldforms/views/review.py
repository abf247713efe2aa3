"""The biologist's review of flags and conflicts."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_POST

from fieldforms.access import Access, season_page
from fieldforms.checks.engine import RULES
from fieldforms.definitions import FORMS
from fieldforms.display import Display
from fieldforms.envelope import as_reason, as_version, take
from fieldforms.models import Conflict, Flag, Season, Version
from fieldforms.navigation import Section, Tab, add_tab
from fieldforms.roles import Need
from fieldforms.services import photos, review
from fieldforms.services.corrections import settle_conflict
from fieldforms.services.entries import find_entry, read_entries, season_records
from fieldforms.services.merging import edited
from fieldforms.views.submission import attempt, ticked_ids

ITEMS_A_PAGE = 50


def _title(rule: str) -> str:
    return RULES[rule].title if rule in RULES else rule


def flag_rows(season: Season, flags: Iterable[Flag]) -> list[dict[str, Any]]:
    """The context of `review/flag_rows.html`."""
    flags, display = list(flags), Display(season)
    ids = defaultdict(list)
    for flag in flags:
        ids[FORMS[flag.form]].append(flag.record_id)
    names = {
        entry.id: display.title(form, entry.values)
        for form in ids
        for entry in read_entries(form, season_records(form, season).filter(pk__in=ids[form]))
    }
    pictures = photos.by_record(season, names)
    return [
        {
            "flag": flag,
            "title": _title(flag.rule),
            "form": FORMS[flag.form],
            "record": flag.record_id and names.get(flag.record_id),
            "photos": pictures[flag.record_id],
        }
        for flag in flags
    ]


def _back(request: HttpRequest, access: Access) -> HttpResponse:
    target = request.POST.get("next", "")
    return redirect(
        target
        if target.startswith("/") and url_has_allowed_host_and_scheme(target, None)
        else access.url("review")
    )


@season_page(Need.MANAGE)
def flags(request: HttpRequest, access: Access) -> HttpResponse:
    season, accepted = access.season, "accepted" in request.GET
    listed = season.flags.filter(cleared_at=None, accepted_at__isnull=not accepted)
    kinds: Counter[str] = Counter()
    for rule, count in listed.order_by().values_list("rule").annotate(Count("id")):
        kinds[_title(rule)] += count
    if (kind := request.GET.get("kind")) in kinds:
        listed = listed.filter(rule__in=[name for name in RULES if _title(name) == kind])
    page = Paginator(listed, ITEMS_A_PAGE).get_page(request.GET.get("page"))
    context = {
        "accepted": accepted,
        "kinds": sorted(kinds.items()),
        "kind": kind if kind in kinds else None,
        "page": page,
        "flag_rows": flag_rows(season, page),
        "conflicts": season.conflicts.filter(settled_at=None).count(),
    }
    return render(request, "review/flags.html", context)


@season_page(Need.MANAGE)
@require_POST
def act_on_flags(request: HttpRequest, access: Access) -> HttpResponse:
    season, posted = access.season, request.POST
    with attempt(request):
        if flag_id := take(posted, "fix", as_version):
            flag = get_object_or_404(season.flags, pk=flag_id)
            review.apply_suggestion(season=season, actor=access.actor(), flag=flag)
            messages.success(request, "Corrected. The old value stays in the record's history.")
        elif flag_id := take(posted, "reopen", as_version):
            review.reopen_flag(season=season, flag=get_object_or_404(season.flags, pk=flag_id))
            messages.success(request, "The flag is open again.")
        elif ids := ticked_ids(request, "flag"):
            note = take(posted, "note", as_reason) or ""
            count = review.accept_flags(
                season=season, actor=access.actor(), flag_ids=ids, note=note
            )
            messages.success(request, f"Accepted {count} flag{'' if count == 1 else 's'}.")
        else:
            messages.warning(request, "Tick the flags to accept first.")
    return _back(request, access)


def _side_by_side(season: Season, display: Display, conflict: Conflict) -> dict[str, Any]:
    form = FORMS[conflict.form]
    earlier = find_entry(form, season, conflict.record_id)
    assert earlier
    rival = find_entry(form, season, conflict.rival_id) if conflict.rival_id else None
    later = rival.editable() if rival else edited(earlier.editable(), conflict.offered)
    versions = Version.objects.filter(form=form.name)
    disputing = versions.filter(record_id=(rival or earlier).id, at=conflict.at).last()
    pictures = photos.by_record(season, [conflict.record_id, conflict.rival_id])
    return {
        "conflict": conflict,
        "photos": pictures[conflict.record_id],
        "rival_photos": pictures[conflict.rival_id],
        "form": form,
        "title": display.title(form, later),
        "earlier": versions.filter(record_id=earlier.id)
        .exclude(action=Version.Action.DISPUTED)
        .last(),
        "later": disputing or conflict,
        "rows": display.compare(form, earlier.editable(), later),
    }


@season_page(Need.MANAGE)
def conflicts(request: HttpRequest, access: Access) -> HttpResponse:
    season, display = access.season, Display(access.season)
    waiting = season.conflicts.filter(settled_at=None)
    page = Paginator(waiting, ITEMS_A_PAGE).get_page(request.GET.get("page"))
    settled = season.conflicts.exclude(settled_at=None).order_by("-settled_at")[:20]
    context = {
        "page": page,
        "cards": [_side_by_side(season, display, conflict) for conflict in page],
        "settled": [(conflict, FORMS[conflict.form]) for conflict in settled],
    }
    return render(request, "review/conflicts.html", context)


@season_page(Need.MANAGE)
@require_POST
def settle(request: HttpRequest, access: Access, id: UUID) -> HttpResponse:
    conflict, keep = get_object_or_404(access.season.conflicts, pk=id), request.POST.get("keep", "")
    with attempt(request):
        reason = take(request.POST, "reason", as_reason) or ""
        settle_conflict(
            season=access.season, actor=access.actor(), conflict=conflict, keep=keep, reason=reason
        )
        messages.success(request, f"The {keep} entry counts. The other stays in the history.")
    return redirect(access.url("conflicts"))


season_urls = [
    path("review/", flags, name="review"),
    path("review/flags/", act_on_flags, name="flags-act"),
    path("review/conflicts/", conflicts, name="conflicts"),
    path("review/conflicts/<uuid:id>/", settle, name="conflict-settle"),
]
add_tab(Tab(Section.REVIEW, "Flags", "review", Need.MANAGE, order=0))
add_tab(Tab(Section.REVIEW, "Conflicts", "conflicts", Need.MANAGE, order=10))
