"""The limits that docs/security.md states."""

import json
from uuid import uuid4

import pytest
from django.conf import settings

from config.middleware import MOST_BODY_BYTES
from estimation.engine import recomputing
from estimation.engine.registry import result_tables
from fieldforms.api.sync import MOST_OPERATIONS
from fieldforms.models import Version
from fieldforms.protocol.groups import all_settings
from fieldforms.protocol.season import LONGEST_SEASON_DAYS
from fieldforms.services.writing import apply_changes
from tests.support.pages import DAY, one_of_each_form

API = "/api/v1/stations/alder/seasons/2025/"
COUNT = {"date": DAY, "hour": 3, "up": {"chinook": 1}}


def operation(**more):
    ids = {"operation_id": str(uuid4()), "record_id": str(uuid4())}
    return {**ids, "form": "fish", "values": {"date": DAY, "species": "chinook"}, **more}


@pytest.mark.parametrize(("extra", "status"), [(0, 200), (1, 400)])
def test_a_batch_has_a_largest_size(season, crew, api, extra, status):
    operations = [operation() for _ in range(MOST_OPERATIONS + extra)]
    assert api(crew).post(f"{API}sync/", {"operations": operations}).status_code == status
    assert Version.objects.count() == (0 if extra else MOST_OPERATIONS)


def test_a_large_body_is_refused_unread(season, client, django_assert_num_queries):
    for address, kind, length in [
        (f"{API}sync/", "application/json", settings.DATA_UPLOAD_MAX_MEMORY_SIZE + 1),
        ("/login/", "application/x-www-form-urlencoded", settings.DATA_UPLOAD_MAX_MEMORY_SIZE + 1),
        ("/setup/package/", "multipart/form-data; boundary=b", MOST_BODY_BYTES + 1),
    ]:
        with django_assert_num_queries(0):
            refused = client.post(address, b"x", kind, CONTENT_LENGTH=str(length))
        assert refused.status_code == 413
        assert "MB" in refused.text


@pytest.mark.parametrize(("length", "status"), [(1000, 201), (1001, 400)])
@pytest.mark.parametrize("field", ["comment", "change_reason"])
def test_text_has_a_longest_length(season, crew, api, field, length, status):
    response = api(crew).post(f"{API}tower-counts/", COUNT | {field: "x" * length})
    assert response.status_code == status
    assert status == 201 or "1,000" in response.json()[field][0]


@pytest.mark.parametrize(("last_day", "status"), [("2026-01-01", 200), ("2026-01-02", 400)])
def test_a_season_has_a_longest_length(season, biologist, api, last_day, status):
    dates = {"first_day": "2025-01-01", "last_day": last_day}
    assert api(biologist).patch(API, {"settings": dates}).status_code == status


@pytest.mark.one_stack
def test_dates_centuries_apart_do_not_stretch_the_results(marked, office):
    days = [f"{year}-07-0{day}" for year in (1900, 2200) for day in (1, 2, 3)]
    changes = [change for day in days for change in one_of_each_form(day)]
    for change in changes:
        if change.form.name == "sonar_exclusion":
            change.values.update(first_day="1900-01-01", last_day="1999-12-31")
    apply_changes(season=marked.season, actor=marked.actor, changes=changes)
    marked.recompute()
    results = recomputing.load(marked.season.pk)
    sizes = {name: len(results.rows(table)) for name, (_, table) in result_tables().items()}
    assert max(sizes.values()) <= 2 * LONGEST_SEASON_DAYS, sizes
    assert marked.season.flags.count() < 1000
    assert results.rows(result_tables()["daily"][1])[0]["date"].startswith("2025")
    for route, address in marked.pages():
        if route.endswith("<slug:chart>.<slug:kind>") or route.count("<") == 2:
            response = office.get(address)
            assert response.status_code < 500, address
            assert len(response.getvalue()) < 500_000, address


def test_no_query_or_value_is_too_odd_for_the_api(marked, api):
    client, huge = api(marked.user), "9" * 30
    for query in (
        f"fish/?page={huge}",
        f"fish/?page_size={huge}&length={huge}&since={huge}",
        "fish/?tag=a%00b",
        "fish/?tag=%ED%A0%80",
        f"sync/?since={huge}",
        f"results/daily/?page={huge}",
        "exports/fish.csv?site=a%00b",
        f"exports/fish.csv?release={huge}",
    ):
        assert client.get(API + query).status_code in (200, 400, 404), query
    for odd in ("a\0b", "\ud800", int(huge), 1e308, [[]], {"\ud800": "\0"}):
        bodies = [
            ("post", f"{API}fish/", {"date": DAY, "species": "chinook", "tag": odd, str(odd): 1}),
            ("post", f"{API}sync/", {"operations": [dict.fromkeys(operation(), odd)]}),
            ("post", f"{API}sync/", {"operations": [operation(reason=odd, entered_at=odd)]}),
            ("post", f"{API}conflicts/{marked.conflict}/settle/", {"keep": odd, "reason": odd}),
            ("post", "/api/v1/enrol/", dict.fromkeys(("name", "username", "password"), odd)),
            ("patch", API, {"settings": {str(odd): 1}, "reason": odd}),
            *(("patch", API, {"settings": {name: odd}}) for name in one_setting_of_each_kind()),
        ]
        for method, address, body in bodies:
            sent = client.generic(method.upper(), address, json.dumps(body), "application/json")
            assert sent.status_code in (200, 400), body


def one_setting_of_each_kind():
    return {type(each.kind): name for name, each in all_settings().items()}.values()
