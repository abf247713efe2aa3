"""Importing from a page: upload, preview, confirm, and the reports of past imports."""

from uuid import UUID

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.db.models import Q, QuerySet
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.views.decorators.http import require_POST

from fieldforms.access import Access, season_page
from fieldforms.errors import Refused
from fieldforms.importers.blanks import blank_csv, blank_workbook
from fieldforms.importers.drafts import confirm_draft, preview_draft, start_draft, watch_draft
from fieldforms.importers.files import MOST_BYTES
from fieldforms.importers.layout import all_layouts
from fieldforms.importers.layouts.auto import AUTO
from fieldforms.importers.page_forms import UploadForm
from fieldforms.importers.page_words import in_page_words, report_in_page_words
from fieldforms.importers.preview_form import PreviewForm
from fieldforms.importers.undoing import undo_import
from fieldforms.models import Season
from fieldforms.models.imports import Draft, Import
from fieldforms.navigation import Section, Tab, add_tab
from fieldforms.protocol.season import SeasonSettings
from fieldforms.roles import Need
from fieldforms.services.past_series import read_by
from fieldforms.views.submission import bind

IMPORTS_ON_A_PAGE = 25
# More would keep the crews' saves waiting, and are for the command line.
MOST_RECORDS_UNDONE = 25_000
BLANKS = {"csv": blank_csv, "xlsx": blank_workbook}
CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def _imports_of(season: Season) -> QuerySet[Import]:
    """History belongs to no season, and may have come before any: all that read it list it."""
    own, history = season.imports.values("pk"), read_by(season).values("batch")
    return Import.objects.filter(Q(pk__in=own) | Q(pk__in=history))


@season_page(Need.MANAGE)
def imports(request: HttpRequest, access: Access) -> HttpResponse:
    past = Paginator(_imports_of(access.season), IMPORTS_ON_A_PAGE)
    page = past.get_page(request.GET.get("page"))
    layouts = [layout for layout in all_layouts().values() if layout is not AUTO]
    context = {
        "most_bytes": MOST_BYTES,
        "layouts": [layout for layout in layouts if not layout.from_form],
        "forms": [layout for layout in layouts if layout.from_form],
        "drafts": Draft.objects.filter(season=access.season, user=access.user, result=None)
        .defer("report", "guess")
        .order_by("-at"),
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
    if layout is AUTO:
        for errors in form.errors.values():
            messages.error(request, " ".join(map(str, errors)))
        return redirect(access.url("imports"))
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
    if draft.result_id:
        messages.success(request, "Imported. The estimates follow in a moment.")
        return redirect(access.url("import-report", import_id=draft.result_id))
    layout = all_layouts()[draft.layout]
    context = {"layout": layout, "draft": draft, "report": draft.report}
    if draft.work:
        return render(request, "imports/working.html", context)
    form = bind(request, PreviewForm, layout=layout, guess=draft.guess, initial=dict(draft.options))
    if form.is_valid():
        preview_draft(draft=draft, options=form.options())
        return redirect(request.path)
    context |= {
        "form": form,
        "layout": form.layout,
        "refusal": in_page_words(draft.refusal, layout),
    }
    context["report"] = draft.report and report_in_page_words(draft.report, layout)
    return render(request, "imports/preview.html", context)


@season_page(Need.MANAGE)
def progress(request: HttpRequest, access: Access, draft_id: UUID) -> HttpResponse:
    draft = _own_draft(access, draft_id)
    if not (draft and draft.work):
        return JsonResponse({"working": False})
    done, total = watch_draft(draft=draft)
    return JsonResponse({"working": True, "done": done, "total": total})


@season_page(Need.MANAGE)
@require_POST
def confirm(request: HttpRequest, access: Access, draft_id: UUID) -> HttpResponse:
    if not (draft := _own_draft(access, draft_id)):
        return _draft_is_gone(request, access)
    if "discard" in request.POST:
        draft.delete()
        return redirect(access.url("imports"))
    confirm_draft(draft=draft, skip_bad_rows="skip_bad_rows" in request.POST)
    return redirect(access.url("import-preview", draft_id=draft_id))


@season_page(Need.MANAGE)
def template(request: HttpRequest, access: Access, layout_name: str, suffix: str) -> HttpResponse:
    layout, make = all_layouts().get(layout_name), BLANKS.get(suffix)
    if not (layout and layout.template and make):
        raise Http404("There is no such template.")
    content = make(layout, SeasonSettings.of(access.season).species)
    attachment = {"Content-Disposition": f'attachment; filename="{layout.name}-template.{suffix}"'}
    return HttpResponse(content, content_type=CONTENT_TYPES[suffix], headers=attachment)


@season_page(Need.MANAGE)
def report(request: HttpRequest, access: Access, import_id: UUID) -> HttpResponse:
    done = get_object_or_404(_imports_of(access.season), pk=import_id)
    if not done.is_open_to(access.user):
        raise PermissionDenied("This import also reached stations where you are not a biologist.")
    if request.method == "POST":
        try:
            undo_import(import_id=done.id, user=access.user, most_records=MOST_RECORDS_UNDONE)
        except Refused as refusal:
            messages.error(request, str(refusal))
        return redirect(request.path)
    layout = all_layouts().get(done.layout)
    worded = report_in_page_words(done.report, layout) if layout else done.report
    context = {"done": done, "report": worded, "layout": None if layout is AUTO else layout}
    return render(request, "imports/report.html", context)


season_urls = [
    path("imports/", imports, name="imports"),
    path("imports/new/<slug:layout_name>/", upload, name="import-upload"),
    path("imports/new/<slug:layout_name>/template.<slug:suffix>", template, name="import-template"),
    path("imports/preview/<uuid:draft_id>/progress/", progress, name="import-progress"),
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
