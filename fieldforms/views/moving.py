"""Moving records, stored or held, to another season or site."""

from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path

from fieldforms.access import Access, season_page
from fieldforms.definitions import Form
from fieldforms.errors import Refused
from fieldforms.kinds import AtSite
from fieldforms.models import Season, Site, SiteKind
from fieldforms.models.stations import Stage
from fieldforms.roles import Need, Role
from fieldforms.services.entries import in_field_order, read_entries, season_records
from fieldforms.services.moving import MOST_AT_ONCE, Destination, move_records
from fieldforms.views.record_lists import RECORDS_A_PAGE, ListFilter, form_at, record_table
from fieldforms.views.submission import bind, submitted


class DestinationForm(forms.Form):
    # The late entries' page has other buttons, which need none of these.
    use_required_attribute = False

    season = forms.ChoiceField(label="To season")
    site = forms.ChoiceField(label="To site", required=False)
    reason = forms.CharField(label="Why", max_length=500)

    def __init__(self, *, access: Access, kinds: Any = tuple(SiteKind), **options: Any) -> None:
        super().__init__(**options)
        self.access = access
        theirs = {
            "station__memberships__user": access.user,
            "station__memberships__role": Role.BIOLOGIST,
        }
        seasons = Season.objects.filter(stage=Stage.OPEN, **theirs).select_related("station")
        self.seasons = {f"{each.station.code}/{each.year}": each for each in seasons}
        sites = Site.objects.filter(kind__in=kinds, **theirs).select_related("station")
        self.sites = {f"{each.station.code}/{each.code}": each for each in sites}
        by_station: dict[str, list[tuple[str, str]]] = {}
        for key, site in self.sites.items():
            by_station.setdefault(site.station.name, []).append((key, site.name))
        named = [(key, str(season)) for key, season in self.seasons.items()]
        self.fields["season"].choices = [("", "Choose"), *named]  # type: ignore[attr-defined]
        self.fields["site"].choices = [("", "Keep each record's site"), *by_station.items()]  # type: ignore[attr-defined]

    def move(self, request: HttpRequest, **chosen: Any) -> bool:
        """Move what `move_records` is given, and say how it went. A refusal shows on the form."""

        def act(season: str, site: str, reason: str) -> None:
            target, at = self.seasons[season], self.sites.get(site)
            if at and at.station != target.station:
                raise Refused({"site": f"{at} is not a site of {target.station}."})
            to = Destination(target, reason, at.code if at else "")
            moved = move_records(
                season=self.access.season, actor=self.access.actor(), to=to, **chosen
            )
            place = f"{at}, {target}" if at else target
            messages.success(request, f"Moved to {place}: {moved.records:,}.")
            if moved.conflicts:
                clashes = f"In conflict there: {moved.conflicts:,}. Choose under Review."
                messages.warning(request, clashes)

        return submitted(self, act)


class MoveFilter(ListFilter):
    date_from = forms.DateField(
        label="From", required=False, widget=forms.TextInput({"type": "date"})
    )
    date_to = forms.DateField(label="To", required=False, widget=forms.TextInput({"type": "date"}))
    id = forms.UUIDField(required=False, widget=forms.HiddenInput)
    field_order = ["date_from", "date_to"]

    def __init__(self, data: Any, season: Season, form: Form) -> None:
        super().__init__(data, season, form)
        del self.fields["state"]
        if self.fields.pop("date", None) is None:
            del self.fields["date_from"], self.fields["date_to"]

    def narrow(self, records: Any) -> Any:
        records = super().narrow(records)
        lookups = {"date_from": "date__gte", "date_to": "date__lte", "id": "pk"}
        asked = {lookup: self.cleaned_data.get(name) for name, lookup in lookups.items()}
        # A filter that cannot be read must not widen the choice to every record.
        if self.errors:
            return records.none()
        return records.filter(**{lookup: value for lookup, value in asked.items() if value})


@season_page(Need.MANAGE)
def move(request: HttpRequest, access: Access, route: str) -> HttpResponse:
    season, form = access.season, form_at(route)
    filters = MoveFilter(request.GET, season, form)
    records = in_field_order(form, filters.narrow(season_records(form, season)))
    kind = form.fields["site"].kind if "site" in form.fields else None
    kinds = kind.site_kinds if isinstance(kind, AtSite) else ()
    here = {"season": f"{access.station.code}/{season.year}"}
    destination = bind(request, DestinationForm, access=access, kinds=kinds, initial=here)
    page = Paginator(records, RECORDS_A_PAGE).get_page(request.GET.get("page"))
    ticked = request.POST.getlist("record")
    if destination.is_valid():
        ids: list[UUID] = list(records.values_list("pk", flat=True))
        if "all" not in request.POST:
            ids = [pk for pk in ids if str(pk) in ticked]
        elif request.POST["all"] != str(len(ids)):
            destination.add_error(None, "The records have just changed. Look again, then move.")
        if destination.move(request, records=[(form, pk) for pk in ids]):
            return redirect(access.url("record-list", route=route))
    entries = list(read_entries(form, page.object_list))  # type: ignore[arg-type]
    context = {
        "definition": form,
        "filters": filters,
        "page": page,
        "table": record_table(season, form, entries),
        "ticked": {entry.id for entry in entries if str(entry.id) in ticked or len(entries) == 1},
        "destination": destination,
        "most": MOST_AT_ONCE,
    }
    return render(request, "records/move.html", context)


season_urls = [path("records/<slug:route>/move/", move, name="record-move")]
