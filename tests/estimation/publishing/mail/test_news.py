"""Digests and alerts, as a real SMTP server receives them."""

import datetime
import uuid
from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from django.test import Client
from lxml import html

from estimation.engine import recomputing
from estimation.engine.tasks import swept
from estimation.models import Result
from estimation.publishing.mail.alerts import Alert
from estimation.publishing.mail.subscriptions import digest_times
from fieldforms.models import Conflict, Season, Station
from fieldforms.models.mail import Letter, Mailbox
from tests.support.post_office import SITE, give_address, text_of
from tests.support.runs import store_history

HOME = "/stations/alder/2025/"


@pytest.fixture
def river(season, count_day, configure, time_passes):
    """Ten days into a run like its past ones, with 3,240 fish of a goal of 4,000."""
    configure(goals="chinook:4000-9000")
    usual = [72 * min(day, 20 - day) for day in range(21)]
    past = {year: {122 + d: fish for d, fish in enumerate(usual)} for year in range(2019, 2023)}
    store_history(season.station, past)
    for day in range(1, 11):
        count_day(f"2025-07-{day:02}", [day - 1] * 24)


@pytest.fixture
def choose(post_office, manager, season):
    def save(user=manager, **choices):
        if not Mailbox.objects.filter(user=user).exists():
            give_address(user)
        recomputing.recompute(season.pk)
        client = Client()
        client.force_login(user)
        usual = {"time_zone": "America/Anchorage", "rivers": [season.station_id]}
        assert client.post("/account/mail/", usual | choices).status_code == 302

    return save


@pytest.fixture
def subjects(post_office, season):
    def collect():
        recomputing.recompute(season.pk)
        return [each["Subject"] for each in post_office.collect()]

    return collect


def printed(username):
    output = StringIO()
    call_command("digest", username, stdout=output)
    return " ".join(output.getvalue().split())


def test_the_command_needs_no_server_and_gives_the_dashboards_numbers(
    river, manager, outsider, enter, count_day, client, computed, time_passes
):
    count_day("2025-07-11", [4, 14] * 12)
    time_passes(hours=20)
    text = printed("manager")
    total, yesterday = computed("season")[0], computed("daily")[10]
    client.force_login(manager)
    page = " ".join(client.get(HOME).text.split())
    interval = f"95% interval {total['lower']:,.0f} to {total['upper']:,.0f}"
    assert interval in page
    assert f"Chinook: 3,888 fish. Goal not yet reached. - {interval} (SE {total['se']:.1f})" in text
    assert f"Yesterday, Jul 11: 648 fish (SE {yesterday['se']:.1f})" in text
    for words in (
        "112 short of the goal",
        "Chance of reaching",
        "so far",
        "20 hours ago",
        "silent",
    ):
        assert words in text
    assert "Birch" not in text
    with pytest.raises(CommandError, match="no account"):
        printed("nobody")


def test_the_digest_comes_once_a_day_at_the_readers_own_hour(river, choose, subjects, time_passes):
    choose(digest_hour=7, time_zone="Pacific/Auckland")
    time_passes(hours=22, minutes=59)
    assert subjects() == []
    time_passes(minutes=1)
    assert subjects() == ["Your rivers on Jul 13: 1 needs attention"]
    assert subjects() == []
    time_passes(days=3, hours=1)
    assert len(subjects()) == 1
    time_passes(days=200)
    assert subjects() == []


@pytest.mark.one_stack
@pytest.mark.parametrize(("hour", "days"), [(2, 236), (1, 110)])
def test_a_change_of_the_clocks_neither_skips_a_digest_nor_doubles_it(hour, days, time_passes):
    time_passes(days=days)
    times = set()
    for _ in range(6 * 24):
        time_passes(hours=1)
        times.add(digest_times(hour, "America/Anchorage")[1])
    gaps = [b - a for a, b in zip(sorted(times), sorted(times)[1:], strict=False)]
    hours = sorted(gap / datetime.timedelta(hours=1) for gap in gaps)
    assert hours in ([23, 24, 24, 24, 24, 24], [24, 24, 24, 24, 24, 25])


def test_a_goal_is_told_once_and_not_to_those_who_come_later(
    river, choose, subjects, count_day, configure, biologist, time_passes
):
    choose(alerts=["goal"])
    count_day("2025-07-11", [12] * 24)
    time_passes(hours=13)
    choose(biologist, alerts=Alert.values)
    assert subjects() == ["Alder River: Chinook goal met"]
    count_day("2025-07-12", [9])
    assert subjects() == []


@pytest.mark.one_stack
def test_a_goal_reached_by_a_slip_is_told_again_when_it_is_reached_in_truth(
    river, choose, subjects, count_day, enter, time_passes
):
    choose(alerts=["goal"])
    time_passes(hours=13)
    entries = count_day("2025-07-11", [12] * 24)
    assert len(subjects()) == 1
    for entry in entries:
        enter("tower_count", record_id=entry.id, voided=True)
    assert subjects() == []
    count_day("2025-07-11", [13] * 24)
    assert len(subjects()) == 1


@pytest.mark.one_stack
@pytest.mark.parametrize(
    ("trust", "fish", "words"),
    [("unreliable", 5000, ""), ("minimum", 3900, ""), ("minimum", 5000, "at least 5,000 fish")],
)
def test_a_marked_total_follows_the_dashboards_rules(
    river, choose, post_office, trust, fish, words
):
    choose(alerts=["goal"])
    marked = {"species": "chinook", "estimate": fish, "basis": "Tower", "priority": 99}
    marked |= {"trust": trust, "reason": "The tower was flooded."}
    Result.objects.filter(analysis="abundance").update(headlines=[marked])
    texts = [text_of(each) for each in post_office.collect()]
    assert len(texts) == bool(words)
    assert all(words in text and "a minimum. The tower was flooded." in text for text in texts)


def test_a_silence_is_told_once_and_a_daily_report_is_no_daily_alarm(
    river, choose, subjects, count_day, time_passes
):
    choose(alerts=["silent"])
    told = []
    for day in (11, 12, 13):
        for hours in (13, 11):
            time_passes(hours=hours)
            told += subjects()
        count_day(f"2025-07-{day}", [9] * 24)
    assert told == ["Alder River: silent in its run"]
    time_passes(hours=37)
    assert subjects() == told
    time_passes(hours=24)
    assert subjects() == []


def test_failures_and_conflicts_share_a_mail_and_are_news_again_after_they_end(
    river, choose, post_office, enter, time_passes, season
):
    choose(alerts=["failing", "conflicts"])

    def clash(hour):
        enter("tower_count", date="2025-07-09", hour=hour, up={"chinook": 50})
        time_passes(minutes=1)
        return [each["Subject"] for each in post_office.collect()]

    Result.objects.filter(analysis="daily").update(error="ValueError: private detail")
    assert clash(1) == ["Alder River: estimates failing and conflicts waiting"]
    assert clash(2) == []
    Conflict.objects.update(settled_at=season.changed_at)
    assert not post_office.collect()
    assert clash(3) == ["Alder River: conflicts waiting"]


@pytest.mark.parametrize("change", ["leaves", "closed", "stops", "unconfirmed", "left out", None])
def test_mail_holds_only_what_its_reader_may_see_when_it_is_sent(
    change, river, choose, post_office, manager, time_passes
):
    choose(alerts=["silent"], digest_hour=6)
    time_passes(hours=18)
    swept.send(sender=None)
    assert Letter.objects.count() == 2
    if change == "leaves":
        manager.memberships.all().delete()
    elif change == "closed":
        manager.is_active = False
        manager.save()
    elif change == "stops":
        Client().post(f"/mail/stop/{Mailbox.objects.get().stop_key}/")
    elif change == "unconfirmed":
        Mailbox.objects.update(confirmed=False)
    elif change == "left out":
        choose(alerts=["silent"], digest_hour=6, rivers=[])
    assert len(post_office.collect()) == (0 if change else 2)


@pytest.mark.one_stack
def test_a_restore_sends_no_old_alerts(river, choose, subjects, time_passes):
    choose(alerts=Alert.values)
    time_passes(hours=18)
    Season.objects.update(epoch=uuid.uuid4())
    assert subjects() + subjects() == []


@pytest.mark.one_stack
def test_names_stay_text_and_one_click_stops_the_mail(river, choose, post_office, time_passes):
    name = "<x-y>Å&amp; =?utf-8?q?b?= {{1}}\r\nBcc: other@example.org"
    Station.objects.update(name=name)
    choose(alerts=["silent"])
    time_passes(hours=13)
    (alert,) = post_office.collect()
    shown = " ".join(name.split())
    assert alert["Subject"] == f"{shown}: silent in its run"
    assert (alert.recipients, alert["Bcc"]) == (["manager@example.org"], None)
    assert shown in text_of(alert)
    page = html.fromstring(alert.get_body(["html"]).get_content())
    assert not page.xpath("//x-y")
    assert all(link.startswith(f"{SITE}/") for link in page.xpath("//a/@href"))
    stop = alert["List-Unsubscribe"].strip("<> ")
    assert stop in text_of(alert)
    reader = Client(enforce_csrf_checks=True)
    reader.get(stop.removeprefix(SITE))
    assert not Mailbox.objects.get().stopped
    reader.post(stop.removeprefix(SITE), {"List-Unsubscribe": "One-Click"})
    assert Mailbox.objects.get().stopped


@pytest.mark.one_stack
def test_a_relayed_day_is_labelled_until_its_sync_which_changes_no_number(
    time_passes, manager, camp, paste
):
    time_passes(days=4)
    for hour in range(24):
        camp.count(hour, hour % 3)
    paste(camp.text())
    relayed = printed("manager")
    assert "Yesterday, Jul 14: 72 fish (SE 12.0). Tower, relayed by message." in relayed
    camp.sync()
    assert printed("manager") == relayed.replace(", relayed by message", "")
