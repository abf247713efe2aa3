"""The index of forms, and each form's list of records."""

from collections import Counter
from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django import forms
from django.core.paginator import Paginator
from django.db.models import Q, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path

from fieldforms.access import Access, season_page
from fieldforms.definitions import FORMS, Form
from fieldforms.display import Display
from fieldforms.kinds import AtSite, StoredAsText
from fieldforms.models import Season, State
from fieldforms.navigation import Section, Tab, add_tab
from fieldforms.relay.standing import relayed_ids
from fieldforms.roles import Need
from fieldforms.services import photos
from fieldforms.services.changes import Entry
from fieldforms.services.entries import find_entry, in_field_order, read_entries, season_records
from fieldforms.services.review import open_flags
from fieldforms.sheets import sheets_of

RECORDS_A_PAGE = 100


def form_at(route: str) -> Form:
    for form in FORMS.values():
        if form.route == route:
            return form
    raise Http404


def entry_at_route(access: Access, route: str, record_id: UUID) -> Entry:
    entry = find_entry(form_at(route), access.season, record_id)
    if entry is None:
        raise Http404
    return entry


def record_table(season: Season, form: Form, entries: Sequence[Entry]) -> dict[str, Any]:
    """The context of `records/table.html`."""
    flagged = open_flags(season).filter(record_id__in=[entry.id for entry in entries])
    flags = Counter(flagged.values_list("record_id", flat=True))
    table = Display(season).table(form, entries)
    pictures = photos.by_record(season, (entry.id for entry in entries))
    table["rows"] = [
        (entry, cells, flags[entry.id], pictures[entry.id]) for entry, cells in table["rows"]
    ]
    return table | {"relayed": relayed_ids(season, [entry.id for entry in entries])}


class ListFilter(forms.Form):
    search = forms.CharField(required=False, max_length=100)
    date = forms.DateField(required=False, widget=forms.TextInput({"type": "date"}))
    site = forms.ChoiceField(required=False)
    state = forms.ChoiceField(
        label="Show",
        required=False,
        choices=[
            ("", "All but voided"),
            (State.VOIDED, "Voided"),
            (State.CONTESTED, "In conflict"),
        ],
    )

    def __init__(self, data: Any, season: Season, form: Form) -> None:
        super().__init__(data)
        self.form = form
        kind = form.fields["site"].kind if "site" in form.fields else None
        sites = season.station.sites.filter(
            kind__in=kind.site_kinds if isinstance(kind, AtSite) else []
        )
        self.fields["site"].choices = [("", "All"), *sites.values_list("code", "name")]  # type: ignore[attr-defined]
        if len(sites) < 2:
            del self.fields["site"]
        if "date" not in form.fields:
            del self.fields["date"]

    def narrow(self, records: QuerySet[Any]) -> QuerySet[Any]:
        self.is_valid()
        asked = self.cleaned_data
        for name, lookup in (("date", "date"), ("site", "site__code"), ("state", "state")):
            if asked.get(name):
                records = records.filter(**{lookup: asked[name]})
        if asked.get("search"):
            texts = [
                n for n, field in self.form.fields.items() if isinstance(field.kind, StoredAsText)
            ]
            anywhere = Q(pk=None)
            for name in texts:
                anywhere |= Q(**{f"{name}__icontains": asked["search"]})
            records = records.filter(anywhere)
        return records if asked.get("state") else records.exclude(state=State.VOIDED)


@season_page(Need.READ)
def index(request: HttpRequest, access: Access) -> HttpResponse:
    season = access.season
    used, unused = [], []
    for form in sorted(FORMS.values(), key=lambda form: form.plural):
        count = form.model.counting(season).count() if form.name in season.input_revisions else None
        card = {"form": form, "count": count, "sheets": sheets_of(form)}
        if count is not None:
            used.append(card)
        elif form.on_tablet:
            unused.append(card)
    return render(request, "records/index.html", {"used": used, "unused": unused})


@season_page(Need.READ)
def record_list(request: HttpRequest, access: Access, route: str) -> HttpResponse:
    season, form = access.season, form_at(route)
    filters = ListFilter(request.GET, season, form)
    records = in_field_order(form, filters.narrow(season_records(form, season)))
    # A whole season opens on its latest records; one day reads in the order of the paper.
    records = records if filters.cleaned_data.get("date") else records.reverse()
    page = Paginator(records, RECORDS_A_PAGE).get_page(request.GET.get("page"))
    entries = list(read_entries(form, page.object_list))  # type: ignore[arg-type]
    context = {
        "definition": form,
        "filters": filters,
        "page": page,
        "table": record_table(season, form, entries),
        "sheets": sheets_of(form),
        "may_write": access.can(form.need),
    }
    return render(request, "records/list.html", context)


season_urls = [
    path("records/", index, name="records"),
    path("records/<slug:route>/", record_list, name="record-list"),
]
add_tab(
    Tab(
        Section.RECORDS,
        "All records",
        "records",
        order=0,
        also=("record-list", "record", "record-new", "record-move", "blank"),
    )
)
