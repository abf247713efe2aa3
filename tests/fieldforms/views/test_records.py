import pytest

from fieldforms.definitions import FORMS
from fieldforms.models import Conflict, Version
from fieldforms.models.counts import TowerCount
from fieldforms.sheets import all_sheets, sheets_of

SEASON = "/stations/alder/2025/"
COUNTS = f"{SEASON}records/tower-counts/"
COUNT = {"date": "2025-07-14", "hour": 3, "up": {"chinook": 4}}


def as_shown(response):
    return {field.name: field.value() or "" for field in response.context["form"]} | {
        "base_version": response.context["form"]["base_version"].value()
    }


@pytest.fixture
def client(client, crew, season):
    client.force_login(crew)
    return client


def test_every_form_has_a_list_a_new_page_and_a_blank_with_all_its_fields(client):
    for form in (form for form in FORMS.values() if form.on_tablet):
        for page in ("", "new/"):
            assert client.get(f"{SEASON}records/{form.route}/{page}").status_code == 200
        paper = "".join(client.get(f"{SEASON}blanks/{s.slug}/").text for s in sheets_of(form))
        left_off = {field.name for field in form.fields.values() if field.label not in paper}
        # The tower sheet shows its shifts by their hours.
        assert left_off <= {"shift"}, form.name
    assert "scale-ages" in all_sheets()


def test_a_record_posted_twice_is_saved_once(client):
    typed = as_shown(client.get(f"{COUNTS}new/")) | {
        "date": "2025-07-14",
        "hour": "3",
        "up.chum": "0",
    }
    for _ in range(2):
        assert client.post(f"{COUNTS}new/", typed).status_code == 302
    assert (TowerCount.objects.get().up, Version.objects.count()) == ({"chum": 0}, 1)


def test_a_refused_count_marks_its_box_and_keeps_what_was_typed(client):
    typed = as_shown(client.get(f"{COUNTS}new/")) | {"up.chum": "-2", "comment": "Otter on panels"}
    response = client.post(f"{COUNTS}new/", typed)
    assert list(response.context["form"].errors) == ["up.chum"]
    assert "Otter on panels" in response.text


def test_an_old_page_merges_or_conflicts_but_never_overwrites(client, enter):
    entry = enter("tower_count", **COUNT)
    url = f"{COUNTS}{entry.id}/"
    old_page = as_shown(client.get(url))
    enter("tower_count", record_id=entry.id, up={"chinook": 5})
    client.post(url, old_page | {"clarity": "2"})
    assert not Conflict.objects.exists()
    assert "clashes" in client.post(url, old_page | {"up.chinook": "6"}, follow=True).text
    assert (TowerCount.objects.get().up, TowerCount.objects.get().clarity) == ({"chinook": 5}, 2)


def test_a_record_is_voided_and_restored_from_its_page(client, enter):
    url = f"{COUNTS}{enter('tower_count', **COUNT).id}/"
    client.post(
        f"{url}void/", {"voided": "true", "base_version": 1, "change_reason": "<i>Test</i>"}
    )
    assert "None has been entered" in client.get(COUNTS).text
    assert "&lt;i&gt;Test" in client.get(url).text
    client.post(f"{url}restore/1/")
    assert (TowerCount.objects.get().state, TowerCount.objects.get().version) == ("active", 3)


def test_a_list_is_filtered_by_date_and_text(client, enter):
    enter("tower_count", **COUNT, comment="Bear on the bar")
    enter("tower_count", **COUNT | {"date": "2025-07-15"})
    for asked, count in [
        ({}, 2),
        ({"date": "2025-07-15"}, 1),
        ({"search": "BEAR"}, 1),
        ({"search": "%"}, 0),
    ]:
        assert len(client.get(COUNTS, asked).context["table"]["rows"]) == count


def test_a_new_cwt_sample_is_filled_from_the_days_fish(client, enter):
    for clip, cinch in [(False, None), (True, None), (True, "9")]:
        enter("fish", date="2025-07-14", species="chinook", adipose_clip=clip, cinch=cinch)
    shown = as_shown(client.get(f"{SEASON}records/cwt-samples/new/", {"date": "2025-07-14"}))
    assert [shown[name] for name in ("examined", "clipped", "heads")] == ["3", "2", "1"]


def test_crew_cannot_write_a_biologists_form(client):
    assert client.post(f"{SEASON}records/day-overrides/new/").status_code == 403
