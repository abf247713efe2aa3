from uuid import uuid4

import pytest

from fieldforms.models import Version

URL = "/api/v1/stations/alder/seasons/2025/tower-counts/"
COUNT = {
    "date": "2025-07-14",
    "hour": 3,
    "clarity": 2,
    "up": {"chinook": 4},
    "down": {"chinook": 1},
}


@pytest.fixture
def client(api, crew, season):
    return api(crew)


def test_a_count_is_stored_with_its_net_passage_and_the_only_tower(client):
    response = client.post(URL, COUNT)
    assert response.status_code == 201
    (record,) = client.get(URL).json()["results"]
    assert record["site"] == "tower"
    assert record["passage"] == {"chinook": 3}
    assert (record["version"], record["state"]) == (1, "active")


def test_posting_again_with_the_same_id_stores_nothing_more(client):
    count = {**COUNT, "id": str(uuid4())}
    assert [client.post(URL, count).status_code for _ in range(2)] == [201, 200]
    assert Version.objects.count() == 1


@pytest.mark.parametrize(
    ("field", "value", "cause"),
    [
        ("hour", 24, "between 0 and 23"),
        ("hour", 1.5, "whole"),
        ("hour", True, "not a number"),
        ("hour", None, "required"),
        ("clarity", "nan", "not a number"),
        ("date", "2025-02-30", "not a date"),
        ("up", {"chinook": -1}, "chinook"),
        ("up", {"halibut": 1}, "species"),
        ("up", 3, "each species"),
        ("net", {"chinook": 9}, "up minus down"),
        ("site", "weir", "tower"),
        ("comment", "x" * 1001, "limit"),
        ("comment", "a\x00b", "control character"),
        ("colour", "red", "no such field"),
    ],
)
def test_a_refused_value_names_its_field(client, field, value, cause):
    response = client.post(URL, {**COUNT, field: value})
    assert response.status_code == 400
    assert list(response.json()) == [field]
    assert cause in response.json()[field][0]
    assert not Version.objects.exists()


@pytest.mark.parametrize("body", ["[1]", "{", "[" * 100_000, '{"hour": NaN}'])
def test_a_body_that_is_no_object_is_refused(client, body):
    assert client.post(URL, body, content_type="application/json").status_code == 400


def test_an_oversized_body_is_refused(client):
    body = '{"comment": "' + "x" * 6_000_000 + '"}'
    assert client.post(URL, body, content_type="application/json").status_code == 413


def test_a_patch_changes_one_species_and_keeps_the_history(client):
    url = f"{URL}{client.post(URL, COUNT).json()['id']}/"
    record = client.patch(url, {"up": {"chum": 2}, "change_reason": "Second tally counter"}).json()
    assert record["up"] == {"chinook": 4, "chum": 2}
    first, second = client.get(f"{url}versions/").json()["results"]
    assert first["values"]["up"] == {"chinook": 4}
    assert (second["author"], second["device"]) == ("crew", "Test script")
    assert (second["source"], second["reason"]) == ("api", "Second tally counter")


def test_a_record_sent_back_stale_does_not_overwrite_a_later_edit(client):
    stale = client.post(URL, COUNT).json()
    url = f"{URL}{stale['id']}/"
    client.patch(url, {"clarity": 3})
    response = client.patch(url, {**stale, "clarity": 1})
    assert response.status_code == 409
    assert response.json()["record"]["clarity"] == 3


def test_deleting_voids_and_can_be_undone(client):
    url = f"{URL}{client.post(URL, COUNT).json()['id']}/"
    assert client.delete(url).json()["state"] == "voided"
    assert client.get(URL).json()["count"] == 0
    assert client.get(URL, {"state": "voided"}).json()["count"] == 1
    assert client.patch(url, {"voided": False}).json()["state"] == "active"


def test_lists_are_filtered_ordered_and_paged(client):
    for day, hour in [(15, 2), (14, 5), (15, 1), (16, 0)]:
        client.post(URL, {**COUNT, "date": f"2025-07-{day}", "hour": hour})
    page = client.get(URL, {"date_from": "2025-07-15", "site": "tower", "page_size": 2}).json()
    assert (page["count"], [record["hour"] for record in page["results"]]) == (3, [1, 2])
    assert [record["hour"] for record in client.get(page["next"]).json()["results"]] == [0]
    assert list(client.get(URL, {"date": "July"}).json()) == ["date"]


def test_crew_cannot_override_a_day(client):
    override = {"date": "2025-07-14", "species": "chinook", "method": "none", "reason": "Flood"}
    assert client.post(URL.replace("tower-counts", "day-overrides"), override).status_code == 403


def test_a_session_serves_as_a_login(crew, season):
    from rest_framework.test import APIClient

    browser = APIClient(enforce_csrf_checks=True)
    browser.force_login(crew)
    assert browser.get(URL).status_code == 200
    assert "CSRF" in browser.post(URL, COUNT).json()["detail"]
