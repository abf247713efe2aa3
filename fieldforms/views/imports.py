"""Importing from a page: upload, preview, confirm, and the reports of past imports."""

from uuid import UUID

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.db.models import Q, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.views.decorators.http import require_POST

from fieldforms.access import Access, season_page
from fieldforms.errors import Refused
from fieldforms.importers.drafts import confirm_draft, preview_draft, start_draft
from fieldforms.importers.layout import all_layouts
from fieldforms.importers.page_forms import OptionsForm, UploadForm
from fieldforms.importers.undoing import undo_import
from fieldforms.models import Season
from fieldforms.models.imports import Draft, Import
from fieldforms.navigation import Section, Tab, add_tab
from fieldforms.roles import Need
from fieldforms.services.past_series import read_by
from fieldforms.views.submission import bind

IMPORTS_ON_A_PAGE = 25


def _imports_of(season: Season) -> QuerySet[Import]:
    """History belongs to no season, and may have come before any: all that read it list it."""
    own, history = season.imports.values("pk"), read_by(season).values("batch")
    return Import.objects.filter(Q(pk__in=own) | Q(pk__in=history))


@season_page(Need.MANAGE)
def imports(request: HttpRequest, access: Access) -> HttpResponse:
    past = Paginator(_imports_of(access.season), IMPORTS_ON_A_PAGE)
    page = past.get_page(request.GET.get("page"))
    context = {
        "layouts": all_layouts().values(),
        "page": page,
        "past": [(done, done.is_open_to(access.user)) for done in page],
    }
    return render(request, "imports/index.html", context)


@season_page(Need.MANAGE)
def upload(request: HttpRequest, access: Access, layout_name: str) -> HttpResponse:
    layout = all_layouts().get(layout_name)
    if layout is None:
        raise Http404("There is no such layout.")
    form = bind(request, UploadForm, layout=layout, season=access.season)
    if form.is_valid():
        draft = start_draft(
            season=access.season,
            user=access.user,
            layout=layout,
            files=form.uploads(),
            options=form.options(),
        )
        return redirect(access.url("import-preview", draft_id=draft.id))
    return render(request, "imports/upload.html", {"layout": layout, "form": form})


def _own_draft(access: Access, draft_id: UUID) -> Draft | None:
    return Draft.objects.filter(pk=draft_id, season=access.season, user=access.user).first()


def _draft_is_gone(request: HttpRequest, access: Access) -> HttpResponse:
    messages.info(request, "That upload has already been imported, or has expired.")
    return redirect(access.url("imports"))


@season_page(Need.MANAGE)
def preview(request: HttpRequest, access: Access, draft_id: UUID) -> HttpResponse:
    if not (draft := _own_draft(access, draft_id)):
        return _draft_is_gone(request, access)
    layout = all_layouts()[draft.layout]
    form = bind(request, OptionsForm, layout=layout, initial=dict(draft.options))
    if form.is_valid():
        preview_draft(draft=draft, options=form.options())
        return redirect(request.path)
    names = dict.fromkeys(draft.uploads.values_list("name", flat=True))
    context = {"layout": layout, "form": form, "draft": draft, "names": list(names)}
    return render(request, "imports/preview.html", context | {"report": draft.report})


@season_page(Need.MANAGE)
@require_POST
def confirm(request: HttpRequest, access: Access, draft_id: UUID) -> HttpResponse:
    if not (draft := _own_draft(access, draft_id)):
        return _draft_is_gone(request, access)
    if "discard" in request.POST:
        draft.delete()
        return redirect(access.url("imports"))
    try:
        done = confirm_draft(draft=draft, skip_bad_rows="skip_bad_rows" in request.POST)
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect(access.url("import-preview", draft_id=draft_id))
    messages.success(request, "Imported. The estimates follow in a moment.")
    return redirect(access.url("import-report", import_id=done.id))


@season_page(Need.MANAGE)
def report(request: HttpRequest, access: Access, import_id: UUID) -> HttpResponse:
    done = get_object_or_404(_imports_of(access.season), pk=import_id)
    if not done.is_open_to(access.user):
        raise PermissionDenied("This import also reached stations where you are not a biologist.")
    if request.method == "POST":
        try:
            undo_import(import_id=done.id, user=access.user)
        except Refused as refusal:
            messages.error(request, str(refusal))
        return redirect(request.path)
    context = {"done": done, "report": done.report, "layout": all_layouts().get(done.layout)}
    return render(request, "imports/report.html", context)


season_urls = [
    path("imports/", imports, name="imports"),
    path("imports/new/<slug:layout_name>/", upload, name="import-upload"),
    path("imports/preview/<uuid:draft_id>/", preview, name="import-preview"),
    path("imports/preview/<uuid:draft_id>/confirm/", confirm, name="import-confirm"),
    path("imports/<uuid:import_id>/", report, name="import-report"),
]
add_tab(
    Tab(
        Section.IMPORT,
        "Import files",
        "imports",
        Need.MANAGE,
        order=0,
        also=("import-upload", "import-preview", "import-confirm", "import-report"),
    )
)
