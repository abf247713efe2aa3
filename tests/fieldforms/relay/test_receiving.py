"""The API for messages, and the labels on what it stores."""

import pytest

from fieldforms.models import Season
from fieldforms.models.counts import TowerCount
from fieldforms.models.relay import RelayedDay

URL = "/api/v1/stations/alder/seasons/2025/messages/"


def test_a_damaged_message_holds_up_no_other_and_a_preview_stores_nothing(camp, api, crew):
    camp.count(3, 5, date="2025-07-13")
    camp.count(3, 6)
    sound, damaged = camp.messages()
    text = f"{damaged[:-7]}\n{sound}"
    preview = api(crew).post(URL, {"text": text, "preview": True}).json()
    assert (Season.objects.get().revision, RelayedDay.objects.count()) == (0, 0)

    assert api(crew).post(URL, {"text": text}).json() == preview
    (day,), (unread,) = preview["days"], preview["unread"]
    assert (day["date"], day["status"]) == ("2025-07-14", "stored")
    assert day["entries"][0]["values"]["up"] == {"chinook": 6, "chum": 0}
    assert unread["heading"].startswith("ALDER 13JUL25")
    assert TowerCount.objects.get().up["chinook"] == 6


@pytest.mark.parametrize(
    ("text", "cause"),
    [("All well in camp", "no message"), ("A " * 25_001, "at most 50,000"), ("", "required")],
    ids=["none", "long", "empty"],
)
def test_text_without_a_message_is_refused(season, api, crew, text, cause):
    response = api(crew).post(URL, {"text": text})
    assert response.status_code == 400
    assert cause in response.json()["text"][0]


def test_a_manager_cannot_paste(season, api, manager):
    assert api(manager).post(URL, {"text": "Anything"}).status_code == 403


def test_a_relayed_record_says_so_until_it_is_replaced(camp, paste, client, manager):
    camp.count(3, 5)
    paste(camp.text())
    client.force_login(manager)
    listed = "/stations/alder/2025/records/tower-counts/"
    record = f"{listed}{TowerCount.objects.get().pk}/"
    assert ">Relayed<" in client.get(listed).text
    assert "This entry was relayed" in client.get(record).text
    camp.sync()
    assert ">Relayed<" not in client.get(listed).text
    history = client.get(record).text
    assert "biologist (text message)" in history
    assert "own entry took its place" in history
