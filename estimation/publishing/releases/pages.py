"""Finalizing a season, its releases, and reopening it."""

from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Prefetch
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.views.decorators.http import require_POST

from estimation.engine.bayesian import inputs
from estimation.publishing.exports.registry import exports
from estimation.publishing.releases import lifecycle, tasks
from estimation.publishing.releases.checklist import checklist
from estimation.publishing.releases.differences import differences
from fieldforms.access import Access, season_page
from fieldforms.models.releases import ReleaseFile
from fieldforms.navigation import Section, Tab, add_tab
from fieldforms.roles import Need
from fieldforms.services import late_entries
from fieldforms.views.submission import bind, submitted

REFRESH_SECONDS = 3


class FinalizeForm(forms.Form):
    revision = forms.IntegerField(widget=forms.HiddenInput)
    note = forms.CharField(
        required=False,
        max_length=1000,
        widget=forms.Textarea({"rows": 3}),
        help_text="It goes into the dataset. It is needed if the checklist is not clear.",
    )


class ReopenForm(forms.Form):
    reason = forms.CharField(
        max_length=1000,
        widget=forms.Textarea({"rows": 2}),
        help_text="It is shown with the next release.",
    )


@season_page(Need.MANAGE)
def finalize(request: HttpRequest, access: Access) -> HttpResponse:
    season = access.season
    if not season.is_open:
        return redirect(access.url("releases"))

    def act(**values: Any) -> None:
        tasks.start(lifecycle.finalize(season=season, actor=access.actor(), **values).pk)

    form = bind(request, FinalizeForm)
    if submitted(form, act):
        return redirect(access.url("releases"))
    context = {
        "form": form,
        "items": [(item, item.url(season)) for item in checklist(season)],
        "fits_unchecked": season.fits.exists() and not inputs.is_checked(season),
        "changes": differences(season, results=False),
    }
    return render(request, "estimation/publishing/releases/finalize.html", context)


@season_page(Need.READ)
def releases(request: HttpRequest, access: Access) -> HttpResponse:
    season, form = access.season, bind(request, ReopenForm)
    if submitted(form, partial(lifecycle.reopen, season=season, actor=access.actor())):
        messages.success(request, "The season is open. Its exports are preliminary again.")
        return redirect(access.url("late-entries" if late_entries.waiting(season) else "finalize"))
    files = Prefetch("files", ReleaseFile.objects.defer("content"))
    listed = list(season.releases.prefetch_related(files))
    context = {
        "form": form,
        "releases": [(release, _offered(access, release.files.all())) for release in listed],
        "late": late_entries.waiting(season).count(),
    }
    response = render(request, "estimation/publishing/releases/releases.html", context)
    if request.method == "GET" and any(not (r.built_at or r.error) for r in listed):
        response["Refresh"] = str(REFRESH_SECONDS)
    return response


def _offered(access: Access, files: Any) -> list[tuple[ReleaseFile, str]]:
    known = ((file, exports().get(file.export)) for file in files)
    return [(file, export.title) for file, export in known if export and access.can(export.need)]


@season_page(Need.MANAGE)
@require_POST
def retry(request: HttpRequest, access: Access) -> HttpResponse:
    for release in access.season.releases.filter(built_at=None):
        tasks.start(release.pk)
    return redirect(access.url("releases"))


season_urls = [
    path("finalize/", finalize, name="finalize"),
    path("releases/", releases, name="releases"),
    path("releases/retry/", retry, name="release-retry"),
]
add_tab(
    Tab(Section.EXPORT, "Finalize", "finalize", Need.MANAGE, 80, shown=lambda each: each.is_open)
)
add_tab(
    Tab(
        Section.EXPORT,
        "Releases",
        "releases",
        order=90,
        shown=lambda season: season.last_release > 0 or not season.is_open,
    )
)
