import pytest

from estimation.engine import recomputing

RESULTS = "/api/v1/stations/alder/seasons/2025/results/"


@pytest.fixture
def three_days(season, count_day):
    for day in (1, 2, 3):
        count_day(f"2025-07-0{day}", [day] * 24)
    recomputing.recompute(season.pk)


def test_rows_are_filtered_and_paginated(three_days, api, manager):
    query = "daily/?species=King&date_from=2025-07-02&provisional=false&page_size=1"
    page = api(manager).get(RESULTS + query).json()
    assert (page["count"], [row["estimate"] for row in page["results"]]) == (2, [144])
    assert api(manager).get(page["next"]).json()["results"][0]["date"] == "2025-07-03"


def test_rows_say_which_revision_they_came_from(three_days, season, count_day, api, manager):
    computed_at = season.revision
    assert api(manager).get(RESULTS + "season/").json()["stale"] is False
    count_day("2025-07-04", [1])
    page = api(manager).get(RESULTS + "season/").json()
    assert (page["stale"], page["revision"]) == (True, computed_at)


def test_a_bad_filter_is_named(season, api, manager):
    response = api(manager).get(RESULTS + "daily/?date_from=July")
    assert (response.status_code, list(response.json())) == (400, ["date_from"])


def test_the_schema_describes_columns_and_filters(api, manager):
    schema = api(manager).get("/api/v1/schema/", HTTP_ACCEPT="application/json").json()
    route = schema["paths"]["/api/v1/stations/{station}/seasons/{year}/results/daily/"]["get"]
    assert {"species", "date_to", "page"} <= {each["name"] for each in route["parameters"]}
    components = schema["components"]["schemas"]
    assert "fish²" in components["DailyResult"]["properties"]["variance"]["description"]
    assert "stale" in components["PaginatedDailyResultList"]["properties"]
