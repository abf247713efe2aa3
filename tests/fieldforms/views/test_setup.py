import re

from django.contrib.auth.models import User
from django.test import Client
from rest_framework.test import APIClient

from fieldforms.models import ProtocolChange, Station, Token
from fieldforms.protocol.season import Goal, SeasonSettings
from fieldforms.services.accounts import first_run_link
from tests.conftest import PASSWORD

SETTINGS = "/stations/alder/2025/settings/"


def secret_in(response):
    return re.search(r'class="secret">([^<]+)<', response.text)[1]


def as_shown(response):
    """What the settings page would post untouched."""
    form = response.context["form"]
    values = {field.name: "" if field.value() is None else field.value() for field in form}
    return values | {f"initial-{name}": value for name, value in values.items()}


def test_an_empty_install_reaches_an_enrolled_tablet_from_pages(client, db):
    link = first_run_link()
    sign_in = client.get("/login/").text
    assert "no administrator yet" in sign_in
    assert link not in sign_in
    assert client.get("/welcome/guess/").status_code == 404
    assert (
        client.post(link, {"username": "admin", "password": PASSWORD}).url == "/setup/new-station/"
    )
    assert Client().get(link).status_code == 404
    sign_in = Client().get("/login/").text
    assert "no administrator yet" not in sign_in
    assert 'href="/tablet/"' in sign_in

    details = {
        "name": "Cedar Creek",
        "time_zone": "America/Juneau",
        "year": 2026,
        "has_tower": "on",
    }
    assert client.post("/setup/new-station/", details).url == "/stations/cedar-creek/setup/"
    account = {"username": "night-crew", "station": Station.objects.get().pk, "role": "crew"}
    password = secret_in(client.post("/setup/accounts/new/", account))

    enrolment = {"name": "Tower tablet", "username": "night-crew", "password": password}
    token = APIClient().post("/api/v1/enrol/", enrolment).json()["token"]
    tablet = APIClient(headers={"Authorization": f"Bearer {token}"})
    (station,) = tablet.get("/api/v1/stations/").json()["results"]
    assert (station["role"], station["years"], len(station["sites"])) == ("crew", [2026], 1)
    assert token not in Token.objects.get().digest

    client.post(f"/stations/cedar-creek/setup/tablets/{Token.objects.get().pk}/revoke/")
    assert tablet.get("/api/v1/stations/").status_code == 401


def test_a_manager_or_a_wrong_password_enrols_no_tablet(manager, crew):
    for username, password in [("manager", PASSWORD), ("crew", "wrong")]:
        enrolment = {"name": "Tablet", "username": username, "password": password}
        assert APIClient().post("/api/v1/enrol/", enrolment).status_code == 400
    assert not Token.objects.exists()


def test_a_biologist_adds_sites_seasons_and_members(client, biologist, outsider, station, season):
    client.force_login(biologist)
    setup = "/stations/alder/setup/"
    site = {"name": "<b>Left bank</b>", "kind": "sonar_bank", "code": "left"}
    assert client.post(f"{setup}new-site/", site).status_code == 302
    assert "already has a site" in client.post(f"{setup}new-site/", site).text
    client.post(f"{setup}new-season/", {"year": 2026})
    client.post(f"{setup}member/", {"user": outsider.pk, "role": "manager"})
    assert "&lt;b&gt;Left bank" in client.get(setup).text
    assert [each.year for each in station.seasons.all()] == [2026, 2025]
    assert station.memberships.get(user=outsider).role == "manager"


def test_settings_and_goals_are_saved_with_their_reason(client, biologist, season):
    client.force_login(biologist)
    changes = {"period_minutes": 10, "goal-chinook-lower": 900, "change_reason": "New plan"}
    assert client.post(SETTINGS, as_shown(client.get(SETTINGS)) | changes).status_code == 302
    season.refresh_from_db()
    assert SeasonSettings.of(season).goals == {"chinook": Goal(900, None)}
    change = ProtocolChange.objects.get()
    assert (change.before, change.reason) == ({"period_minutes": 20, "goals": {}}, "New plan")


def test_an_old_settings_page_undoes_no_newer_change(client, biologist, season):
    client.force_login(biologist)
    old_page = as_shown(client.get(SETTINGS))
    client.post(SETTINGS, old_page | {"period_minutes": 10})
    client.post(SETTINGS, old_page | {"max_gap_days": 2})
    season.refresh_from_db()
    assert season.protocol == {"period_minutes": 10, "max_gap_days": 2}


def test_an_old_settings_page_keeps_a_newer_goal_of_another_species(client, biologist, season):
    client.force_login(biologist)
    old_page = as_shown(client.get(SETTINGS))
    client.post(SETTINGS, old_page | {"goal-chinook-lower": 900})
    client.post(SETTINGS, old_page | {"goal-chum-lower": 50})
    season.refresh_from_db()
    assert SeasonSettings.of(season).goals == {"chinook": Goal(900, None), "chum": Goal(50, None)}


def test_a_refused_setting_is_marked_and_nothing_is_saved(client, biologist, season):
    client.force_login(biologist)
    changes = {"shift_hours": 7, "period_minutes": 10}
    response = client.post(SETTINGS, as_shown(client.get(SETTINGS)) | changes)
    assert list(response.context["form"].errors) == ["shift_hours"]
    assert 'id="tower-counts" open' in response.text
    assert 'id="sonar" open' not in response.text
    assert not ProtocolChange.objects.exists()


def test_a_group_of_settings_tells_how_many_differ_from_the_defaults(client, biologist, season):
    client.force_login(biologist)
    for minutes, badges in ((10, 1), (20, 0)):
        client.post(SETTINGS, as_shown(client.get(SETTINGS)) | {"period_minutes": minutes})
        assert client.get(SETTINGS).text.count("1 changed") == badges


def test_an_administrator_resets_a_password_and_closes_an_account(client, administrator, crew, api):
    client.force_login(administrator)
    script, url = api(crew), f"/setup/accounts/{crew.pk}/"
    password = secret_in(client.post(url, {"action": "reset"}))
    assert User.objects.get(pk=crew.pk).check_password(password)
    client.post(url, {"action": "close"})
    assert script.get("/api/v1/stations/").status_code == 401


def test_a_user_changes_their_password_and_makes_a_token(client, manager):
    client.force_login(manager)
    new = {"old_password": PASSWORD, "new_password1": "cutbank-77", "new_password2": "cutbank-77"}
    assert client.post("/account/password/", new).status_code == 302
    secret = secret_in(client.post("/account/", {"name": "R", "purpose": "read"}))
    script = APIClient(headers={"Authorization": f"Token {secret}"})
    assert script.get("/api/v1/stations/alder/").json()["role"] == "manager"
