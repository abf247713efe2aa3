"""Setting up a station: its details, seasons, sites and members."""

from functools import partial
from typing import Any
from zoneinfo import available_timezones

from django import forms
from django.contrib import messages
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.views.decorators.http import require_POST

from fieldforms.access import administrator_page, signed_in_user, station_setup_page
from fieldforms.models import SiteKind, Station
from fieldforms.models.stations import DEFAULT_TIME_ZONE
from fieldforms.roles import Role
from fieldforms.services import stations
from fieldforms.services.accounts import revoke_token
from fieldforms.services.enrolment import may_revoke, tablets_of
from fieldforms.services.length_sharing import check_station_name
from fieldforms.services.projects import project_of
from fieldforms.views.submission import bind, submitted


def _zones() -> list[tuple[str, str]]:
    return [(zone, zone.replace("_", " ")) for zone in sorted(available_timezones())]


class StationForm(forms.Form):
    name = forms.CharField(max_length=100, help_text="The river or project, as people call it.")
    time_zone = forms.ChoiceField(
        choices=_zones,
        initial=DEFAULT_TIME_ZONE,
        help_text="Counts are dated by the clock at the station.",
    )


class StationDetailsForm(StationForm):
    area = forms.CharField(
        max_length=100,
        required=False,
        help_text="Such as a management area. The table of rivers is grouped by it.",
    )


class NewStationForm(StationForm):
    code = forms.SlugField(
        max_length=50,
        required=False,
        help_text="A short name for links and scripts. Blank makes one from the name.",
    )
    year = forms.IntegerField(
        label="First season",
        min_value=1900,
        max_value=2200,
        help_text="The year of the first data that you will enter or import.",
    )
    has_tower = forms.BooleanField(label="It has a counting tower", required=False, initial=True)


class SiteForm(forms.Form):
    name = forms.CharField(max_length=100)
    stream_code = forms.CharField(
        max_length=40,
        required=False,
        help_text="From the anadromous waters catalog, if it has one.",
    )
    in_index = forms.BooleanField(
        label="Its peak survey count is part of the river's index", required=False, initial=True
    )


class NewSiteForm(SiteForm):
    kind = forms.ChoiceField(choices=SiteKind.choices)
    code = forms.SlugField(
        max_length=50, required=False, help_text="Used in files. Blank makes one from the name."
    )
    field_order = ["name", "kind"]


class SeasonForm(forms.Form):
    year = forms.IntegerField(
        min_value=1900, max_value=2200, help_text="It starts with the previous season's settings."
    )


class MemberForm(forms.Form):
    user = forms.ModelChoiceField(
        User.objects.filter(is_active=True).order_by("username"),
        label="Account",
        help_text="An administrator makes accounts.",
    )
    role = forms.ChoiceField(
        choices=[*Role.choices, ("", "None: remove from the station")],
        initial=Role.CREW,
        required=False,
        help_text="Crew enter and correct. Managers read. Biologists can do everything.",
    )


def _form_page(request: HttpRequest, title: str, form: forms.Form, **context: Any) -> HttpResponse:
    return render(request, "setup/form.html", {"title": title, "form": form, **context})


def _back(request: HttpRequest, station: Station, message: str) -> HttpResponse:
    messages.success(request, message)
    return redirect("station-setup", station.code)


def station_list(request: HttpRequest) -> HttpResponse:
    user = signed_in_user(request)
    own = Station.objects.filter(memberships__user=user, memberships__role=Role.BIOLOGIST)
    listed = Station.objects.all() if user.is_superuser else own
    return render(request, "setup/stations.html", {"stations": listed.prefetch_related("seasons")})


@administrator_page
def new_station(request: HttpRequest) -> HttpResponse:
    """For a post that names no kind of project. The page itself is `projects.new_project`."""
    form = bind(request, NewStationForm, initial={"year": Station().now().year})
    created = []

    @transaction.atomic
    def create(year: int, has_tower: bool, **details: Any) -> None:
        station = stations.create_station(by=signed_in_user(request), **details)
        if has_tower:
            stations.create_site(station=station, kind=SiteKind.TOWER, code="tower")
        created.append(stations.create_season(station=station, year=year).station)

    if submitted(form, create):
        return _back(
            request, created[0], "Station created. Next, add its members and set its goal."
        )
    return _form_page(request, "New station", form, button="Create station")


@station_setup_page
def station_setup(request: HttpRequest, station: Station) -> HttpResponse:
    user = signed_in_user(request)
    members = station.memberships.select_related("user").order_by("user__username")
    context = {
        "station": station,
        "project": project_of(station),
        "members": members,
        "latest": station.seasons.first(),
        "is_member": members.filter(user=user).exists(),
        "is_biologist": members.filter(user=user, role=Role.BIOLOGIST).exists(),
        "tablets": [(tablet, may_revoke(user, tablet)) for tablet in tablets_of(station)],
    }
    return render(request, "setup/station.html", context)


@station_setup_page
def edit_station(request: HttpRequest, station: Station) -> HttpResponse:
    form = bind(request, StationDetailsForm, initial=vars(station))

    def update(name: str, **details: str) -> None:
        check_station_name(station=station, user=signed_in_user(request), name=name)
        stations.update_station(station=station, name=name, **details)

    if submitted(form, update):
        return _back(request, station, "Station saved.")
    return _form_page(request, "Name and time zone", form, station=station)


@station_setup_page
def new_site(request: HttpRequest, station: Station) -> HttpResponse:
    form = bind(request, NewSiteForm)
    if submitted(form, partial(stations.create_site, station=station)):
        return _back(request, station, "Site added. Tablets get it when they next sync.")
    return _form_page(request, "New site", form, station=station, button="Add site")


@station_setup_page
def edit_site(request: HttpRequest, station: Station, code: str) -> HttpResponse:
    site = get_object_or_404(station.sites, code=code)
    form = bind(request, SiteForm, initial=vars(site))
    if submitted(form, partial(stations.update_site, site=site)):
        return _back(request, station, "Site saved.")
    return _form_page(request, site.name, form, station=station)


@station_setup_page
def new_season(request: HttpRequest, station: Station) -> HttpResponse:
    latest = station.seasons.first()
    form = bind(
        request, SeasonForm, initial={"year": latest.year + 1 if latest else station.now().year}
    )
    if submitted(form, partial(stations.create_season, station=station)):
        return _back(request, station, "Season added.")
    return _form_page(request, "New season", form, station=station, button="Add season")


@station_setup_page
def set_member(request: HttpRequest, station: Station) -> HttpResponse:
    form = bind(request, MemberForm, initial=request.GET.dict())

    def save(user: User, role: str) -> None:
        stations.set_role(station=station, user=user, role=role or None)

    if submitted(form, save):
        messages.success(request, "Members saved.")
        # A biologist who gave up the role can no longer open the station's set-up.
        gave_up_role = form.cleaned_data["user"] == request.user and not request.user.is_superuser
        return redirect("stations") if gave_up_role else redirect("station-setup", station.code)
    return _form_page(request, "Add or change a member", form, station=station)


@station_setup_page
@require_POST
def revoke_tablet(request: HttpRequest, station: Station, id: int) -> HttpResponse:
    tablet = get_object_or_404(tablets_of(station), pk=id)
    if not may_revoke(signed_in_user(request), tablet):
        raise PermissionDenied("This tablet serves other stations too. Ask an administrator.")
    revoke_token(tablet, keep_session=request.session.session_key)
    return _back(request, station, "Tablet revoked. Its unsent entries sync once it enrols again.")


urlpatterns = [
    path("setup/", station_list, name="stations"),
    path("stations/<slug:station>/setup/", station_setup, name="station-setup"),
    path("stations/<slug:station>/setup/edit/", edit_station, name="station-edit"),
    path("stations/<slug:station>/setup/new-site/", new_site, name="site-new"),
    path("stations/<slug:station>/setup/sites/<slug:code>/", edit_site, name="site-edit"),
    path("stations/<slug:station>/setup/new-season/", new_season, name="season-new"),
    path("stations/<slug:station>/setup/member/", set_member, name="member-set"),
    path(
        "stations/<slug:station>/setup/tablets/<int:id>/revoke/",
        revoke_tablet,
        name="tablet-revoke",
    ),
]
