import pytest
from django.utils import timezone
from rest_framework.test import APIClient

from fieldforms.models import EnrolmentCode, Token
from fieldforms.services import stations
from fieldforms.services.enrolment import issue_code


def enrol(code):
    return APIClient().post("/api/v1/enrol/", {"name": "Tower tablet", "code": code})


def test_a_code_enrols_one_tablet_for_one_station_however_it_is_typed(station, biologist):
    code = issue_code(station=station, user=biologist)
    assert enrol(f" {code.lower().replace('-', ' ')} ").status_code == 201
    token = Token.objects.get()
    assert (token.station, token.user, token.purpose) == (station, biologist, "tablet")
    assert "code" in enrol(code).json()


@pytest.mark.parametrize("fault", ["mistyped", "expired", "biologist left"])
def test_a_code_that_is_no_longer_good_is_refused(station, biologist, fault):
    code = issue_code(station=station, user=biologist)
    if fault == "mistyped":
        code = code[:-1] + "0"
    elif fault == "expired":
        EnrolmentCode.objects.update(expires_at=timezone.now())
    else:
        stations.set_role(station=station, user=biologist, role=None)
    assert enrol(code).status_code == 400
    assert not Token.objects.exists()


@pytest.mark.parametrize("who", ["crew", "administrator"])
def test_only_a_biologist_makes_codes(client, station, request, who):
    client.force_login(request.getfixturevalue(who))
    assert client.post("/stations/alder/setup/tablet-code/").status_code == 403
