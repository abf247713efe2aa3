import datetime

import pytest

from fieldforms.models import Conflict, Flag, Source
from fieldforms.models.asl import Fish
from fieldforms.models.counts import TowerCount
from fieldforms.services.changes import Actor
from fieldforms.services.enrolment import issue_code, redeem_code
from fieldforms.services.review import open_flags, review_days
from fieldforms.services.writing import save_record

REVIEW = "/stations/alder/2025/review/"
DAY = datetime.date(2025, 7, 14)
COUNT = {"date": DAY, "hour": 3, "up": {"chinook": 4}}


@pytest.fixture
def client(client, biologist, season):
    client.force_login(biologist)
    return client


@pytest.fixture
def short_fish(enter):
    return enter("fish", date=DAY, species="chinook", length=470, age="1.3")


def test_a_suggestion_is_applied_with_one_button(client, short_fish, season):
    assert "Change to 740" in client.get(REVIEW).text
    client.post(f"{REVIEW}flags/", {"fix": Flag.objects.get().pk})
    assert Fish.objects.get().length == 740
    assert not open_flags(season).exists()


def test_a_stale_suggestion_does_not_undo_a_correction(client, short_fish, enter):
    enter("fish", record_id=short_fish.id, length=770)
    client.post(f"{REVIEW}flags/", {"fix": Flag.objects.get().pk})
    assert Fish.objects.get().length == 770


def test_accepting_takes_a_note_and_lasts_until_the_value_changes(
    client, short_fish, season, enter
):
    ticked = {"flag": Flag.objects.get().pk, "next": "https://elsewhere.example/"}
    assert client.post(f"{REVIEW}flags/", ticked).url == REVIEW
    assert open_flags(season).exists()
    client.post(f"{REVIEW}flags/", ticked | {"note": "Checked against the photo"})
    enter("fish", record_id=short_fish.id, comment="Thin")
    assert not open_flags(season).exists()
    assert "Checked against the photo" in client.get(f"{REVIEW}?accepted").text
    enter("fish", record_id=short_fish.id, length=450)
    assert open_flags(season).exists()


def test_a_conflict_is_shown_side_by_side_and_settled(client, enter, season):
    enter("tower_count", **COUNT)
    enter("tower_count", **COUNT | {"up": {"chinook": 9}})
    (card,) = client.get(f"{REVIEW}conflicts/").context["cards"]
    assert [(row["old"], row["new"]) for row in card["rows"] if row["differs"]] == [("4", "9")]
    fingerprint = review_days(season)[DAY].fingerprint
    assert "Settle the" in client.post(f"{REVIEW}days/", {str(DAY): fingerprint}, follow=True).text
    client.post(f"{REVIEW}conflicts/{Conflict.objects.get().pk}/", {"keep": "later"})
    assert TowerCount.counting(season).get().up == {"chinook": 9}


def test_an_entry_is_credited_to_its_tablet_and_not_to_whoever_enrolled_that(
    client, enter, season, biologist
):
    enter("tower_count", **COUNT)
    token, _ = redeem_code(code=issue_code(station=season.station, user=biologist), name="Skiff")
    tablet = Actor(Source.TABLET, biologist, token, token.name)
    entry = save_record(
        season=season, actor=tablet, form=TowerCount.form, values=COUNT | {"up": {"chinook": 9}}
    )
    byline = "the tablet “Skiff” (enrolled by biologist)"
    history = client.get(f"/stations/alder/2025/records/tower-counts/{entry.id}/").text
    assert f"by {byline}" in history
    sides = client.get(f"{REVIEW}conflicts/").text
    assert sides.index("From crew\n") < sides.index(f"From {byline}")


def test_a_sign_off_covers_only_the_records_that_were_seen(client, enter, season):
    entry = enter("tower_count", **COUNT)
    url = f"{REVIEW}days/{DAY}/"
    seen = {"fingerprint": client.get(url).context["day"].fingerprint}
    client.post(url, seen)
    assert review_days(season)[DAY].signed

    enter("tower_count", record_id=entry.id, clarity=2)
    assert "have just changed" in client.post(url, seen, follow=True).text
    assert "Changed since signing" in client.get(f"{REVIEW}days/").text
    client.post(url, {"fingerprint": client.get(url).context["day"].fingerprint})
    assert review_days(season)[DAY].signed


@pytest.mark.parametrize("page", ["flags", "days", "late"])
def test_a_button_pressed_with_nothing_ticked_says_so(client, page):
    (message,) = client.post(f"{REVIEW}{page}/", follow=True).context["messages"]
    assert (message.level_tag, str(message)[:8]) == ("warning", "Tick the")
