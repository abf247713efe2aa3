"""The page that shows a biologist a code for a tablet."""

import segno
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path, reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from fieldforms.access import signed_in_user, station_setup_page
from fieldforms.models import Station
from fieldforms.roles import Role
from fieldforms.services.enrolment import CODE_MINUTES, issue_code


@station_setup_page
@require_POST
@never_cache
def new_code(request: HttpRequest, station: Station) -> HttpResponse:
    user = signed_in_user(request)
    if not station.memberships.filter(user=user, role=Role.BIOLOGIST).exists():
        raise PermissionDenied("Only the station's biologist can enrol a tablet by code.")
    code = issue_code(station=station, user=user)
    address = request.build_absolute_uri(reverse("tablet"))
    # After the "#", the code stays out of server logs.
    qr = segno.make_qr(f"{address}#/enrol?code={code}").svg_data_uri(scale=7, light="#fff")
    context = {"station": station, "code": code, "address": address, "qr": qr}
    return render(request, "setup/enrolment_code.html", {**context, "minutes": CODE_MINUTES})


urlpatterns = [path("stations/<slug:station>/setup/tablet-code/", new_code, name="tablet-code")]
