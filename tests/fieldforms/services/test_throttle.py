import datetime
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection
from django.db.models import F
from django.test import Client, RequestFactory

from fieldforms.models.attempts import Attempt
from fieldforms.services import accounts, throttle
from fieldforms.services.enrolment import issue_code
from tests.conftest import PASSWORD

CAMP, ELSEWHERE = "192.0.2.1", "198.51.100.1"


def sign_in(password, address=CAMP, username="crew", **headers):
    form = {"username": username, "password": password}
    return Client(REMOTE_ADDR=address, headers=headers).post("/login/", form)


def enrol(address=CAMP, **given):
    body = {"name": "Tablet", **given}
    return Client(REMOTE_ADDR=address).post("/api/v1/enrol/", body, "application/json")


def mistype(times, address=CAMP, username="crew", secret=throttle.Secret.PASSWORD):
    for _ in range(times):
        throttle.begin(RequestFactory().post("/", REMOTE_ADDR=address), secret, username)


def let_pass(minutes):
    Attempt.objects.update(at=F("at") - datetime.timedelta(minutes=minutes))


def test_wrong_passwords_make_one_wait_and_say_how_long(crew):
    for _ in range(throttle.MOST_TRIES // 2):
        assert sign_in("wrong", username=" Crew").status_code == 200
        assert enrol(username="crew", password="wrong").status_code == 400
    let_pass(10)
    for refused in (sign_in(PASSWORD), enrol(username="crew", password=PASSWORD)):
        assert refused.status_code == 429
        assert "Try again in 5 minutes" in refused.text
        assert 240 < int(refused["Retry-After"]) <= 300
    assert sign_in(PASSWORD, X_Forwarded_For=ELSEWHERE).status_code == 429
    let_pass(5)
    assert sign_in(PASSWORD).status_code == 302


def test_a_right_password_clears_the_count(crew):
    for _ in range(2):
        mistype(throttle.MOST_TRIES - 1)
        assert sign_in(PASSWORD).status_code == 302


def test_a_strangers_guesses_do_not_shut_the_crew_out(crew, biologist, api):
    assert sign_in(PASSWORD).status_code == 302
    for number in range(throttle.MOST_AT_AN_ACCOUNT // throttle.MOST_TRIES):
        mistype(throttle.MOST_TRIES, f"203.0.113.{number}")
    assert sign_in(PASSWORD, ELSEWHERE).status_code == 429
    assert sign_in(PASSWORD).status_code == 302
    assert api(crew).get("/api/v1/stations/").status_code == 200
    code = issue_code(station=biologist.memberships.get().station, user=biologist)
    assert enrol(ELSEWHERE, code=code).status_code == 201


def test_one_address_cannot_work_through_many_accounts(crew, manager):
    assert sign_in(PASSWORD).status_code == 302
    for number in range(throttle.MOST_FROM_AN_ADDRESS):
        mistype(1, username=f"nobody{number}")
    assert sign_in(PASSWORD, username="manager").status_code == 429
    assert sign_in(PASSWORD, ELSEWHERE, "manager").status_code == 302
    assert sign_in(PASSWORD).status_code == 302


def test_an_ipv6_network_is_one_address(crew):
    mistype(throttle.MOST_TRIES, "2001:db8::1")
    assert sign_in(PASSWORD, "2001:db8::2").status_code == 429
    assert sign_in(PASSWORD, "2001:db8:0:1::1").status_code == 302


def test_a_new_password_ends_the_wait(crew):
    mistype(throttle.MOST_TRIES)
    accounts.set_password(user=crew, password="another-gravel-bar")
    assert sign_in("another-gravel-bar").status_code == 302


def test_wrong_codes_make_one_wait_and_right_ones_do_not(station, biologist):
    for _ in range(throttle.MOST_TRIES):
        assert enrol(code=issue_code(station=station, user=biologist)).status_code == 201
        assert enrol(code="AAAA-AAAA-AAAA").status_code == 400
    code = issue_code(station=station, user=biologist)
    assert enrol(code=code).status_code == 429
    assert enrol(ELSEWHERE, code=code).status_code == 201


def test_wrong_first_run_links_make_one_wait(db, client):
    for _ in range(throttle.MOST_TRIES):
        assert client.get("/welcome/mistyped/").status_code == 404
    assert client.get(accounts.first_run_link()).status_code == 429
    assert client.get(accounts.first_run_link(), REMOTE_ADDR=ELSEWHERE).status_code == 200


def test_wrong_setup_codes_make_one_wait(db, client, settings):
    settings.UPRIVER_SETUP_CODE = "a-long-enough-setup-code"
    for _ in range(throttle.MOST_TRIES):
        client.post("/welcome/", {"code": "wrong"})
    assert "Try again in 15" in client.post("/welcome/", {"code": settings.UPRIVER_SETUP_CODE}).text


def test_wrong_passwords_hold_back_a_backup(administrator, client):
    client.force_login(administrator)
    for _ in range(throttle.MOST_TRIES):
        client.post("/setup/backup/", {"password": "wrong"})
    assert "Try again in 15" in client.post("/setup/backup/", {"password": PASSWORD}).text


def test_an_open_browser_cannot_be_used_to_guess_its_password(crew, client):
    client.force_login(crew)
    new = dict.fromkeys(("new_password1", "new_password2"), "another-gravel-bar")
    for _ in range(throttle.MOST_TRIES):
        client.post("/account/password/", {"old_password": "wrong", **new})
    page = client.post("/account/password/", {"old_password": PASSWORD, **new})
    assert "Try again in 15 minutes" in page.text


@pytest.mark.django_db(transaction=True)
def test_simultaneous_tries_on_separate_connections_share_the_limit():
    def is_let_through(_):
        try:
            mistype(1)
        except throttle.Throttled:
            return False
        finally:
            connection.close()
        return True

    with ThreadPoolExecutor(8) as pool:
        assert 0 < sum(pool.map(is_let_through, range(32))) <= throttle.MOST_TRIES
