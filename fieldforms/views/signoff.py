"""Signing off a season, day by day."""

import datetime

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path

from fieldforms.access import Access, season_page
from fieldforms.definitions import FORMS
from fieldforms.envelope import as_reason, take
from fieldforms.models import State
from fieldforms.navigation import Section, Tab, add_tab
from fieldforms.roles import Need
from fieldforms.services import review
from fieldforms.services.entries import in_field_order, read_entries, season_records
from fieldforms.views.record_lists import record_table
from fieldforms.views.review import flag_rows
from fieldforms.views.submission import attempt


@season_page(Need.MANAGE)
def days(request: HttpRequest, access: Access) -> HttpResponse:
    listed = review.review_days(access.season)
    if request.method == "POST":
        ticked = {date: request.POST[str(date)] for date in listed if str(date) in request.POST}
        if not ticked:
            messages.warning(request, "Tick the days to sign off first.")
            return redirect(request.path)
        with attempt(request):
            review.sign_off(season=access.season, actor=access.actor(), fingerprints=ticked)
            messages.success(
                request, f"Signed off {len(ticked)} day{'' if len(ticked) == 1 else 's'}."
            )
        return redirect(request.path)
    rows = [
        (day, [(FORMS[name], count) for name, count in day.records.items()])
        for day in listed.values()
    ]
    context = {"rows": rows[::-1], "signed": sum(day.signed for day in listed.values())}
    return render(request, "review/days.html", context)


@season_page(Need.MANAGE)
def day(request: HttpRequest, access: Access, date: str) -> HttpResponse:
    season, listed = access.season, review.review_days(access.season)
    found = next((each for each in listed.values() if str(each.date) == date), None)
    if found is None:
        raise Http404
    following = next((each for each in listed if each > found.date), None)
    if request.method == "POST":
        with attempt(request):
            seen = {found.date: request.POST.get("fingerprint", "")}
            note = take(request.POST, "note", as_reason) or ""
            review.sign_off(season=season, actor=access.actor(), fingerprints=seen, note=note)
            messages.success(request, f"Signed off {date}.")
            return redirect(
                access.url("signoff-day", date=following) if following else access.url("signoff")
            )
        return redirect(request.path)
    context = {
        "day": found,
        "signature": found.signoff and review.signature_of(found.signoff),
        "previous": max((each for each in listed if each < found.date), default=None),
        "following": following,
        "tables": [_table(access, name, found.date) for name in found.records],
        "flag_rows": flag_rows(season, review.open_flags(season).filter(date=found.date)),
    }
    return render(request, "review/day.html", context)


def _table(access: Access, form_name: str, date: datetime.date) -> dict[str, object]:
    form = FORMS[form_name]
    records = season_records(form, access.season).filter(date=date).exclude(state=State.VOIDED)
    return record_table(
        access.season, form, list(read_entries(form, in_field_order(form, records)))
    )


season_urls = [
    path("review/days/", days, name="signoff"),
    path("review/days/<slug:date>/", day, name="signoff-day"),
]
add_tab(Tab(Section.REVIEW, "Sign-off", "signoff", Need.MANAGE, order=20, also=("signoff-day",)))
