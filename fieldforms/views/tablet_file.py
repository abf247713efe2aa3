"""Uploading the file of entries that a tablet saved, with the same result as its sync."""

import json
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path

from fieldforms.access import Access, season_page
from fieldforms.api.photos import apply_photo
from fieldforms.api.sync import apply_operations
from fieldforms.errors import describe_causes
from fieldforms.kinds import Text, shown
from fieldforms.models import Source
from fieldforms.navigation import Section, Tab, add_tab
from fieldforms.roles import Need
from fieldforms.services.changes import Outcome, Status
from fieldforms.views.submission import bind

MOST_MEGABYTES = 50
MOST_LISTED = 50


@dataclass(frozen=True)
class TabletFile:
    device: str
    entries: list[dict[str, Any]]
    photos: list[dict[str, Any]] = field(default_factory=list)


class UploadForm(forms.Form):
    file = forms.FileField(
        help_text=f"Up to {MOST_MEGABYTES} MB.", widget=forms.FileInput({"accept": ".json"})
    )

    def clean_file(self) -> TabletFile:
        upload: UploadedFile[bytes] = self.cleaned_data["file"]
        if (upload.size or 0) > MOST_MEGABYTES * 2**20:
            raise forms.ValidationError(f"The file is over the limit of {MOST_MEGABYTES} MB.")
        try:
            content = json.load(upload)
            is_ours, entries = content["format"] == "upriver-entries", content["entries"]
            photos = content.get("photos", [])
            device = Text().clean(content["device"])
        except (ValueError, TypeError, KeyError, RecursionError):
            is_ours = False
        if not is_ours or not isinstance(entries, list) or not isinstance(photos, list):
            raise forms.ValidationError("This is not a tablet's file, or it was cut short.")
        if content.get("version") != 1:
            raise forms.ValidationError("This file comes from a newer Upriver.")
        for noun, items in (("Entry", entries), ("Photo", photos)):
            for number, item in enumerate(items, 1):
                if not isinstance(item, dict) or not isinstance(item.get("season"), str):
                    raise forms.ValidationError(
                        f"{noun} {number} is damaged, so nothing was stored."
                    )
        return TabletFile(device, entries, photos)


def _refusals(outcomes: dict[int, Outcome]) -> list[tuple[int, str]]:
    refused = [
        (number, describe_causes(outcome.errors))
        for number, outcome in outcomes.items()
        if outcome.status == Status.INVALID
    ]
    return refused[:MOST_LISTED]


def _apply(access: Access, file: TabletFile) -> dict[str, Any]:
    here = f"{access.station.code}/{access.season.year}"
    operations = {
        number: entry.get("operation")
        for number, entry in enumerate(file.entries, 1)
        if entry["season"] == here
    }
    actor = replace(access.actor(Source.TABLET), device=file.device)
    outcomes = apply_operations(access=access, actor=actor, operations=list(operations.values()))
    photo_outcomes = {
        number: apply_photo(access=access, actor=actor, sent=item.get("photo"))
        for number, item in enumerate(file.photos, 1)
        if item["season"] == here
    }
    seasons = (item["season"] for item in [*file.entries, *file.photos])
    elsewhere = Counter(name for name in seasons if name != here)
    return {
        "device": file.device,
        "totals": Counter(str(outcome.status) for outcome in outcomes),
        "refused": _refusals(dict(zip(operations, outcomes, strict=True))),
        "photos": Counter(str(outcome.status) for outcome in photo_outcomes.values()),
        "refused_photos": _refusals(photo_outcomes),
        "elsewhere": [(shown(name), total) for name, total in elsewhere.most_common(MOST_LISTED)],
    }


@season_page(Need.ENTER)
def tablet_file(request: HttpRequest, access: Access) -> HttpResponse:
    form = bind(request, UploadForm)
    result = _apply(access, form.cleaned_data["file"]) if form.is_valid() else None
    return render(request, "tablet_file.html", {"form": form, "result": result})


add_tab(Tab(Section.IMPORT, "Tablet file", "tablet-file", Need.ENTER, order=80))
season_urls = [path("tablet-file/", tablet_file, name="tablet-file")]
