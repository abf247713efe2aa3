import datetime
import html
import re

import altair
import pytest
from django.utils import timezone
from django.utils.html import strip_tags

from estimation.engine import recomputing
from estimation.engine.registry import Headline
from estimation.models import Result
from estimation.web.drawing import charts
from estimation.web.standing import Standing
from fieldforms.models import Season
from fieldforms.protocol.season import Goal

HOME = "/stations/alder/2025/"


def words(response):
    assert response.status_code == 200
    return " ".join(strip_tags(response.text).split())


@pytest.fixture
def run(season, count_day, configure):
    """Two full days, with one averaged between them; then a long gap, and a one-shift day."""
    configure(goals="chinook:2800-5700")
    count_day("2025-07-01", [1, 3] * 12)
    count_day("2025-07-02", [7] * 24, clarity=5)
    count_day("2025-07-03", [2, 6] * 8)
    count_day("2025-07-08", [1] * 8, comment="<b>log</b>")
    recomputing.recompute(season.pk)


def test_an_empty_dashboard_offers_each_role_its_next_step(client, season, biologist, manager):
    for user, offered in ((biologist, True), (manager, False)):
        client.force_login(user)
        page = words(client.get(HOME))
        assert ("Tablet app" in page, "Import files" in page) == (offered, offered)


def test_the_dashboard_says_where_the_run_stands(client, manager, run):
    client.force_login(manager)
    page = words(client.get(HOME))
    assert "At least 720 Chinook came upriver. That cannot show whether the goal" in page
    assert "No verdict on the goal" in page
    assert "This total is a minimum. 4 days between Jul 4 and Jul 7 have no full" in page
    assert "no full estimate for 4 days (Jul 4, Jul 5, Jul 6 and Jul 7)" in page
    assert "Meets the" not in page
    assert "End-of-season rule Not met" in page
    overview = words(client.get("/"))
    assert "at least 720" in overview
    assert "This total is a minimum. 4 days" in overview


def test_the_dashboard_warns_of_a_run_cut_short_and_of_the_plans_variance(
    client, manager, season, count_day, configure
):
    def said():
        recomputing.recompute(season.pk)
        return words(client.get("/stations/alder/2025/"))

    client.force_login(manager)
    for day in range(1, 11):
        count_day(f"2025-07-{day:02}", [day - 1] * 24)
    page = said()
    assert "still passing when the total ends, on Jul 10. The run had not been seen to peak" in page
    assert "already passing" not in page
    assert "the plan's equations alone" not in html.unescape(page)
    configure(variance_method="plan", first_day="2025-07-05")
    page = said()
    assert "already passing when the total starts, on Jul 5" in page
    assert "the plan's equations alone" in html.unescape(page)


def test_an_objective_is_quoted_as_it_was_set(client, manager, season, count_day, configure):
    for day in range(1, 8):
        count_day(f"2025-07-0{day}", [0, int(day == 4)] * 12)
    configure(precision_objective=0.125)
    recomputing.recompute(season.pk)
    client.force_login(manager)
    assert "the ±12.5% objective" in words(client.get(HOME))


def test_todays_number_is_said_to_be_expanded_only_if_it_is(
    client, manager, season, count_day, configure, enter, monkeypatch
):
    noon = datetime.datetime(2025, 7, 2, 20, tzinfo=datetime.UTC)
    monkeypatch.setattr(timezone, "now", lambda: noon)
    client.force_login(manager)

    def page():
        recomputing.recompute(season.pk)
        return words(client.get(HOME))

    count_day("2025-07-02", [1] * 8)
    assert "72 8 counted in 8 periods, expanded to the whole day" in page()
    configure(one_shift_days="missing")
    text = page()
    assert "8 periods; only one shift is complete yet" in text
    assert "No shift has enough" not in text
    ruling = {"method": "value", "estimate": 500, "reason": "Weir count"}
    enter("day_override", date="2025-07-02", species="chinook", **ruling)
    assert "500 8 counted in 8 periods; method: set by biologist" in page()


def test_the_overview_shows_only_the_users_stations(client, outsider, run):
    client.force_login(outsider)
    page = words(client.get("/"))
    assert "Birch Creek" in page
    assert "Alder" not in page


def test_a_request_never_computes_and_says_when_results_are_stale(
    client, manager, count_day, monkeypatch
):
    noon = datetime.datetime(2025, 7, 2, 20, tzinfo=datetime.UTC)
    monkeypatch.setattr(timezone, "now", lambda: noon)
    client.force_login(manager)
    assert "Updating…" not in words(client.get(HOME))
    count_day("2025-07-01", [1] * 24)
    assert "Updating…" in words(client.get(HOME))
    Season.objects.update(changed_at=timezone.now() - datetime.timedelta(minutes=1))
    assert "These estimates are stale" in words(client.get(HOME))
    assert not Result.objects.exists()


def test_a_poll_is_empty_until_something_changes(client, manager, run, count_day, monkeypatch):
    now = timezone.now()
    monkeypatch.setattr(timezone, "now", lambda: now)
    client.force_login(manager)
    seen = {"X-Live-State": re.search(r'data-live="(\w+)"', client.get(HOME).text)[1]}
    assert client.get(HOME, headers=seen).status_code == 204
    count_day("2025-07-09", [1])
    assert client.get(HOME, headers=seen).status_code == 200


@pytest.mark.parametrize(
    ("day", "expected"),
    [
        ("03", "(96 + 96) ÷ 2 complete × 3 shifts in a day= 288"),
        ("03", "3/2 × [(1 − 8/24) × 24² × 8.0000 ÷ 8 + (1 − 8/24) × 24² × 8.0000 ÷ 8]= 1,152"),
        ("02", "(144 on Jul 1 + 288 on Jul 3) ÷ 2= 216"),
        ("02", "Too murky 7"),
        ("05", "filled only if it lasts at most 3 days"),
        ("08", "&lt;b&gt;log&lt;/b&gt;"),
        ("30", "not in the season"),
    ],
)
def test_a_day_shows_its_periods_and_arithmetic(client, manager, run, day, expected):
    client.force_login(manager)
    assert expected in words(client.get(f"{HOME}days/2025-07-{day}/"))


@pytest.mark.parametrize("page", ["days/2025-02-30/", "?species=trout", "charts/pie.json"])
def test_what_does_not_exist_is_not_found(client, manager, season, page):
    client.force_login(manager)
    assert client.get(HOME + page).status_code == 404


def test_a_biologist_overrides_a_day_with_a_reason(client, biologist, crew, run, computed):
    address, ruling = f"{HOME}days/2025-07-01/", {"method": "value", "estimate": "100"}
    client.force_login(crew)
    assert client.post(address, ruling | {"reason": "Mine"}).status_code == 403
    client.force_login(biologist)
    assert list(client.post(address, ruling).context["form"].errors) == ["reason"]
    client.post(address, ruling | {"reason": "Panels adrift"})
    assert computed("daily")[0]["estimate"] == 100
    assert "Override: Panels adrift" in words(client.get(address))
    client.post(address, {"withdraw": ""})
    assert computed("daily")[0]["estimate"] == 144


@pytest.mark.parametrize("name", ["cumulative", "daily", "effort"])
def test_charts_are_valid_with_and_without_data(client, manager, run, name):
    altair.LayerChart.validate(charts()[name].template)
    client.force_login(manager)
    assert "Jul 3" in client.get(f"{HOME}charts/{name}.svg").text
    Result.objects.all().delete()
    assert client.get(f"{HOME}charts/{name}.png").content.startswith(b"\x89PNG")


def test_bars_have_their_methods_colour_and_the_legend_lists_only_those(client, manager, run):
    client.force_login(manager)
    picture = client.get(f"{HOME}charts/daily.svg").text
    assert re.search(r'<path aria-label="[^"]*Moving average[^>]*fill="#e8a33d"', picture)
    assert ">Moving average</text>" in picture
    assert ">Run-timing model</text>" not in picture


@pytest.mark.parametrize(
    ("fish", "label", "remark"),
    [
        (500, "Below the goal", "500 short of the goal of 1,000 to 2,000 (50% of its lower end)."),
        (950, "Below the goal", "so it may be met."),
        (1050, "Goal probably met", "the interval reaches below it."),
        (1500, "Goal met", "the whole interval is above its lower end."),
        (2050, "Above the goal range", "reaches down into the goal range."),
    ],
)
def test_the_verdict_owns_up_to_its_uncertainty(fish, label, remark):
    standing = Standing(Headline("coho", fish, "", fish - 100, fish + 100), Goal(1000, 2000))
    assert standing.label == label
    assert standing.sentence.endswith(remark)
