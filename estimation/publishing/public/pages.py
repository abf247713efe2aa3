"""A station's public page and feed, and the page on which a biologist switches them."""

from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import path, reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from estimation.engine.results import Results
from estimation.models import Result
from estimation.publishing.public.feed import PublicDay, fish_counts, public_days, public_marks
from fieldforms.access import Access, season_page
from fieldforms.models import Season
from fieldforms.models.publishing import PublicChoice
from fieldforms.navigation import Section, Tab, add_tab
from fieldforms.roles import Need
from fieldforms.species import species_code
from fieldforms.views.submission import bind, submitted


def _published(request: HttpRequest, code: str) -> tuple[PublicChoice, list[Season], Season | None]:
    """The switch, the seasons that have daily results, and the one asked for or else the latest."""
    choice = PublicChoice.objects.filter(station__code=code).select_related("station").first()
    if choice is None or not choice.public:
        raise Http404
    counted = Result.objects.filter(analysis="daily", tables__daily__0__has_key="date")
    seasons = list(choice.station.seasons.filter(results__in=counted).order_by("-year"))
    year = request.GET.get("year")
    season = next((each for each in seasons if not year or year == str(each.year)), None)
    if year and season is None:
        raise Http404
    return choice, seasons, season


def _shown(season: Season | None) -> dict[str, Any]:
    def summary(days: list[PublicDay]) -> dict[str, Any]:
        tallest = max(1, *(day.fish or 0 for day in days))
        return {
            "first": days[0],
            "last": days[-1],
            "bars": [(day, f"{max(day.fish or 0, 0) / tallest:.1%}") for day in days],
        }

    if season is None:
        return {"shown": None, "runs": {}}
    results = Results(season)
    marks = public_marks(results)
    runs = {name: summary(own) | marks.get(name, {}) for name, own in public_days(results).items()}
    return {"shown": season, "runs": runs}


@login_not_required
@require_safe
@never_cache
def page(request: HttpRequest, code: str) -> HttpResponse:
    choice, seasons, season = _published(request, code)
    context = {"river": choice.station, "seasons": seasons, **_shown(season)}
    return render(request, "estimation/publishing/public/page.html", context)


@login_not_required
@require_safe
@never_cache
def feed(request: HttpRequest, code: str) -> HttpResponse:
    choice, _, season = _published(request, code)
    days = public_days(Results(season)) if season else {}
    if species := request.GET.get("species"):
        days = {name: own for name, own in days.items() if name == species_code(species)}
    content = fish_counts(season, days, choice.location_id)
    # Any site may read it: it is public, and carries no session.
    return JsonResponse(content, headers={"Access-Control-Allow-Origin": "*"})


class SwitchForm(forms.Form):
    public = forms.BooleanField(label="Show this station's daily results to anyone", required=False)
    location_id = forms.IntegerField(
        label="Fish Counts location number",
        help_text="Optional. The feed gives it as COUNTLOCATIONID.",
        min_value=0,
        max_value=999_999,
        required=False,
    )


@season_page(Need.MANAGE)
def switch(request: HttpRequest, access: Access) -> HttpResponse:
    def save(**values: Any) -> None:
        PublicChoice.objects.create(station=access.station, author=access.actor().author, **values)
        messages.success(request, f"The public page is {'on' if values['public'] else 'off'}.")

    history = list(access.station.public_choices.all()[:10])
    form = bind(request, SwitchForm, initial=vars(history[0]) if history else {})
    if submitted(form, save):
        return redirect(request.path)
    addresses = {
        f"{name}_url": request.build_absolute_uri(
            reverse(f"public-{name}", args=[access.station.code])
        )
        for name in ("page", "feed")
    }
    context = {"form": form, "history": history, **addresses, **_shown(access.season)}
    return render(request, "estimation/publishing/public/switch.html", context)


urlpatterns = [
    path("public/<slug:code>/", page, name="public-page"),
    path("public/<slug:code>/counts.json", feed, name="public-feed"),
]
season_urls = [path("public-page/", switch, name="public-switch")]
add_tab(Tab(Section.EXPORT, "Public page", "public-switch", Need.MANAGE, order=60))
