"""What a reset, a closed account and a revoked tablet each bring to an end."""

import pytest
from django.test import Client

from fieldforms.models import EnrolmentCode, Station, Token
from fieldforms.services.enrolment import issue_code, redeem_code

pytestmark = pytest.mark.one_stack


def browser(user):
    client = Client()
    client.force_login(user)
    return client


def is_signed_in(client):
    return client.get("/account/").status_code == 200


def enrol(client):
    return client.post("/api/v1/enrol/", {"name": "Tower"}, "application/json").status_code


@pytest.mark.parametrize(("action", "status"), [("reset", 200), ("revoke", 401)])
def test_a_reset_ends_sessions_and_codes_and_if_asked_tokens(
    station, biologist, administrator, api, action, status
):
    office, script = browser(biologist), api(biologist)
    issue_code(station=station, user=biologist)
    browser(administrator).post(f"/setup/accounts/{biologist.pk}/", {"action": action})
    assert not is_signed_in(office)
    assert not EnrolmentCode.objects.exists()
    assert script.get("/api/v1/stations/").status_code == status


def test_reopening_an_account_revives_no_session(crew, administrator):
    left_open = browser(crew)
    for action in ("close", "reopen"):
        browser(administrator).post(f"/setup/accounts/{crew.pk}/", {"action": action})
    assert not is_signed_in(left_open)


def test_a_revoked_tablet_cannot_enrol_itself_again(crew, biologist, api):
    lost, office = browser(crew), browser(biologist)
    assert enrol(lost) == 201
    token, other_tablet = Token.objects.get(), api(crew, Token.Purpose.TABLET)
    office.post(f"/stations/alder/setup/tablets/{token.pk}/revoke/")
    assert enrol(lost) == 400
    assert not is_signed_in(lost)
    assert other_tablet.get("/api/v1/stations/").status_code == 200


def test_revoking_ones_own_tablet_keeps_the_session_that_did_it(biologist):
    lost, office = browser(biologist), browser(biologist)
    assert enrol(lost) == 201
    office.post(f"/account/tokens/{Token.objects.get().pk}/revoke/")
    assert (is_signed_in(lost), is_signed_in(office)) == (False, True)


def test_a_station_cannot_revoke_a_tablet_that_only_reads_it(station, biologist, outsider):
    station.memberships.create(user=outsider, role="manager")
    assert enrol(browser(outsider)) == 201
    address = f"/stations/alder/setup/tablets/{Token.objects.get().pk}/revoke/"
    assert browser(biologist).post(address).status_code == 404


@pytest.mark.parametrize("revoker", ["administrator", "biologist of both"])
def test_adding_an_account_as_crew_gives_no_power_over_its_tablet_elsewhere(
    biologist, outsider, administrator, revoker
):
    theirs, office = browser(outsider), browser(biologist)
    assert enrol(theirs) == 201
    office.post("/stations/alder/setup/member/", {"user": outsider.pk, "role": "crew"})
    address = f"/stations/alder/setup/tablets/{Token.objects.get().pk}/revoke/"
    assert address not in office.get("/stations/alder/setup/").text
    assert office.post(address).status_code == 403
    assert Token.objects.get().revoked_at is None
    assert is_signed_in(theirs)

    if revoker == "administrator":
        office = browser(administrator)
    else:
        Station.objects.get(code="birch").memberships.create(user=biologist, role="biologist")
    office.post(address)
    assert Token.objects.get().revoked_at


def test_a_tablet_enrolled_by_code_can_be_revoked_whatever_became_of_the_codes_maker(
    station, biologist, outsider
):
    member = station.memberships.create(user=outsider, role="biologist")
    token, _ = redeem_code(code=issue_code(station=station, user=outsider), name="Tower")
    member.role = "manager"
    member.save()
    browser(biologist).post(f"/stations/alder/setup/tablets/{token.pk}/revoke/")
    assert Token.objects.get().revoked_at
