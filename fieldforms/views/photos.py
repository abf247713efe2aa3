"""A season's photos: seeing them, and adding and removing them at the office."""

from typing import Any
from uuid import UUID, uuid4

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.views.decorators.http import require_POST

from fieldforms import images
from fieldforms.access import Access, season_page
from fieldforms.api.photos import image_response
from fieldforms.definitions import FORMS
from fieldforms.display import Display
from fieldforms.errors import Refused
from fieldforms.importers.files import MEGABYTE, MOST_BYTES
from fieldforms.kinds import shown
from fieldforms.models import Season
from fieldforms.models.photos import Photo
from fieldforms.navigation import Section, Tab, add_tab
from fieldforms.roles import Need
from fieldforms.services import photos
from fieldforms.services.entries import find_entry
from fieldforms.services.revisions import require_open
from fieldforms.views.record_lists import entry_at_route
from fieldforms.views.submission import attempt

PHOTOS_A_PAGE = 48
LIMITS = (
    f"JPEG, PNG or WebP, up to {images.MOST_ORIGINAL_BYTES // 10**6} MB each, "
    f"{MOST_BYTES // MEGABYTE} MB at a time and {photos.MOST_A_RECORD} for a record. "
    f"They are shrunk to {images.LONGEST_SIDE:,} pixels, and only this station's members see them."
)


def _described(season: Season, display: Display, photo: Photo) -> dict[str, Any]:
    form = FORMS[photo.form]
    entry = find_entry(form, season, photo.record_id)
    return {
        "photo": photo,
        "form": form,
        "entry": entry,
        "title": entry and display.title(form, entry.values),
        "held": not entry and season.held_entries.filter(record_id=photo.record_id).exists(),
    }


@season_page(Need.READ)
def gallery(request: HttpRequest, access: Access) -> HttpResponse:
    season, removed = access.season, "removed" in request.GET
    newest_first = photos.listed(season, removed=removed).reverse()
    page = Paginator(newest_first, PHOTOS_A_PAGE).get_page(request.GET.get("page"))
    display = Display(season)
    context = {
        "page": page,
        "removed": removed,
        "cards": [_described(season, display, photo) for photo in page],
        "most": photos.MOST_A_SEASON,
        "most_megabytes": photos.MOST_SEASON_BYTES // 10**6,
    }
    return render(request, "records/photos.html", context)


@season_page(Need.READ)
def image(request: HttpRequest, access: Access, photo_id: UUID) -> HttpResponse:
    column = "thumbnail" if "thumbnail" in request.GET else "content"
    return image_response(access.season, photo_id, column)


@season_page(Need.ENTER)
@require_POST
def add(request: HttpRequest, access: Access, route: str, id: UUID) -> HttpResponse:
    form = entry_at_route(access, route, id).form
    access.require(form.need)
    require_open(access.season)
    uploads, added = request.FILES.getlist("photo"), 0
    for upload in uploads:
        try:
            added += photos.add_photo(
                season=access.season,
                actor=access.actor(),
                form=form,
                record_id=id,
                id=uuid4(),
                original=upload.read(),
            )
        except Refused as refusal:
            causes = " ".join(refusal.causes.values())
            messages.error(request, f"{shown(upload.name)} was not added. {causes}")
    if added:
        messages.success(request, f"Added {added} photo{'' if added == 1 else 's'}.")
    if not uploads:
        messages.warning(request, "Choose the photos first.")
    return redirect(access.url("record", route=route, id=id))


@season_page(Need.ENTER)
@require_POST
def remove(request: HttpRequest, access: Access, photo_id: UUID) -> HttpResponse:
    season, removed = access.season, request.POST.get("removed") == "true"
    photo = get_object_or_404(season.photos, pk=photo_id)
    form = FORMS[photo.form]
    access.require(form.need)
    with attempt(request):
        require_open(season)
        photos.set_removed(season=season, actor=access.actor(), photo=photo, removed=removed)
        done = "Removed. It can be brought back under Photos." if removed else "Brought back."
        messages.success(request, done)
    if "from_record" in request.POST:
        return redirect(access.url("record", route=form.route, id=photo.record_id))
    return redirect(access.url("photos"))


season_urls = [
    path("photos/", gallery, name="photos"),
    path("photos/<uuid:photo_id>.jpg", image, name="photo"),
    path("photos/<uuid:photo_id>/remove/", remove, name="photo-remove"),
    path("records/<slug:route>/<uuid:id>/photos/", add, name="photo-add"),
]
add_tab(Tab(Section.RECORDS, "Photos", "photos", order=80))
