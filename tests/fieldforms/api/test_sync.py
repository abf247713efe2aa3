from uuid import uuid4

import pytest

from fieldforms.models import Conflict, Token, Version
from fieldforms.models.counts import TowerCount
from fieldforms.services import pulling
from fieldforms.services.changes import COMMAND_LINE
from fieldforms.services.protocols import change_protocol

SEASON = "/api/v1/stations/alder/seasons/2025/"
URL = f"{SEASON}sync/"
COUNT = {"date": "2025-07-14", "hour": 3, "clarity": 2, "up": {"chinook": 4, "chum": 0}}


def operation(values, record_id=None, base_version=0, **more):
    return {
        "operation_id": str(uuid4()),
        "form": "tower_count",
        "record_id": record_id or str(uuid4()),
        "base_version": base_version,
        "values": values,
        **more,
    }


@pytest.fixture
def tablet(api, crew, season):
    return api(crew, Token.Purpose.TABLET, "Tower tablet")


@pytest.fixture
def push(tablet):
    def send(*operations):
        response = tablet.post(URL, {"operations": list(operations)})
        assert response.status_code == 200
        return response.json()["results"]

    return send


@pytest.fixture
def stored(push):
    return push(operation(COUNT))[0]["record"]["id"]


def statuses(results):
    return [result["status"] for result in results]


def test_a_repeated_operation_is_applied_once(push):
    new = operation(COUNT)
    assert statuses(push(new, new) + push(new)) == ["applied", *["already_applied"] * 2]
    assert Version.objects.get().source == "tablet"


def test_a_late_repeat_does_not_undo_a_later_edit(push, stored):
    edit = operation({"clarity": 3}, stored, 1)
    push(edit, operation({"clarity": 2}, stored, 2))
    assert push(edit)[0]["record"]["values"]["clarity"] == 2


def test_bad_operations_block_no_other(push):
    results = push(
        operation({**COUNT, "hour": 99}),
        "nonsense",
        {**operation(COUNT), "form": "weir"},
        {**operation(COUNT), "record_id": "7"},
        {**operation({}), "form": "day_override"},
        operation({"clarity": 1}, base_version=3),
        operation(COUNT),
    )
    assert statuses(results) == [*["invalid"] * 6, "applied"]
    assert [next(iter(result["errors"])) for result in results[:6]] == [
        "hour",
        "non_field_errors",
        "form",
        "record_id",
        "form",
        "record_id",
    ]


def test_edits_to_different_fields_and_species_merge(push, stored):
    results = push(
        operation({"up": {"chinook": 5}}, stored, 1),
        operation({**COUNT, "up": {"chinook": 4, "chum": 7}, "clarity": 1}, stored, 1),
    )
    assert statuses(results) == ["applied", "applied"]
    record = TowerCount.objects.get()
    assert (record.up, record.clarity) == ({"chinook": 5, "chum": 7}, 1)


def test_edits_to_one_field_conflict_and_the_earlier_counts(push, stored):
    push(operation({"clarity": 1}, stored, 1))
    (result,) = push(operation({"clarity": 3, "comment": "Glare"}, stored, 1))
    assert result["status"] == "conflict"
    record = TowerCount.objects.get()
    assert (record.clarity, record.comment) == (1, "Glare")
    assert Conflict.objects.get().offered == Version.objects.last().offered == {"clarity": 3}


def test_a_device_does_not_conflict_with_its_own_unsent_edits(push):
    record = str(uuid4())
    results = push(
        operation(COUNT, record),
        operation({"up": {"chinook": 5}}, record, base_values={"up": COUNT["up"]}),
        operation({"up": {"chinook": 4}}, record, base_values={"up": {"chinook": 5, "chum": 0}}),
        operation({"voided": True}, record, base_values=COUNT),
    )
    assert statuses(results) == ["applied"] * 4
    assert (TowerCount.objects.get().up, TowerCount.objects.get().state) == (COUNT["up"], "voided")


@pytest.mark.parametrize("order", [1, -1])
def test_an_edit_that_crosses_a_voiding_is_a_conflict(push, stored, order):
    changes = [operation({"voided": True}, stored, 1), operation({"clarity": 1}, stored, 1)]
    assert statuses(push(*changes[::order])) == ["applied", "conflict"]


def test_edits_that_are_sound_alone_but_not_together_conflict(push, stored):
    push(operation({"up": {"chinook": 9}}, stored, 1))
    assert statuses(push(operation({"net": {"chinook": 4}}, stored, 1))) == ["conflict"]
    assert TowerCount.objects.get().net == {}


@pytest.mark.parametrize(("keep", "clarity"), [("earlier", 2), ("later", 3)])
def test_two_records_for_one_hour_wait_for_a_biologist(
    push, stored, season, api, biologist, tablet, keep, clarity
):
    (result,) = push(operation({**COUNT, "clarity": 3}))
    assert (result["status"], result["record"]["state"]) == ("conflict", "contested")
    assert TowerCount.counting(season).get().clarity == 2

    settle = f"{SEASON}conflicts/{result['conflict_id']}/settle/"
    assert tablet.post(settle, {"keep": keep}).status_code == 403
    assert api(biologist).post(settle, {"keep": keep}).json()["kept"] == keep
    assert TowerCount.counting(season).get().clarity == clarity
    assert TowerCount.objects.filter(state="voided").count() == 1
    assert api(biologist).post(settle, {"keep": keep}).status_code == 400
    assert tablet.get(URL).json()["conflicts"] == []


def test_moving_a_contested_record_to_a_free_hour_ends_its_conflict(push, stored, season):
    rival = push(operation(COUNT))[0]["record"]["id"]
    assert statuses(push(operation({"hour": 4}, rival, 1))) == ["applied"]
    assert TowerCount.counting(season).count() == 2
    assert Conflict.objects.get().settled_at


def test_two_records_can_swap_hours_in_one_batch(push, stored, season):
    other = push(operation({**COUNT, "hour": 4}))[0]["record"]["id"]
    moves = [(stored, 9, 1), (other, 3, 1), (stored, 4, 2)]
    results = push(*(operation({"hour": hour}, record, base) for record, hour, base in moves))
    assert statuses(results) == ["applied"] * 3
    assert {str(r.id): r.hour for r in TowerCount.counting(season)} == {stored: 4, other: 3}


def test_a_record_of_another_station_is_out_of_reach(stored, api, outsider):
    attempt = {"operations": [operation({"clarity": 5}, stored, 1)]}
    (result,) = api(outsider).post(URL.replace("alder", "birch"), attempt).json()["results"]
    assert (result["status"], result["record"]) == ("invalid", None)
    assert TowerCount.objects.get().clarity == 2


def test_a_batch_over_the_limit_is_refused_whole(tablet):
    response = tablet.post(URL, {"operations": [operation(COUNT)] * 501})
    assert (response.status_code, list(response.json())) == (400, ["operations"])


def test_pulling_in_pages_skips_nothing(tablet, push, monkeypatch):
    monkeypatch.setattr(pulling, "VERSIONS_A_PULL", 2)
    push(*(operation({**COUNT, "hour": hour}) for hour in range(5)))
    hours, page = [], {"revision": 0, "more": True}
    while page["more"]:
        page = tablet.get(URL, {"since": page["revision"]}).json()
        hours += [record["values"]["hour"] for record in page["records"]]
    assert hours == [0, 1, 2, 3, 4]


def test_setup_is_sent_only_when_it_changed(tablet, stored, season):
    first = tablet.get(URL).json()
    assert first["setup"]["protocol"]["period_minutes"] == 20
    assert tablet.get(URL, {"since": first["revision"]}).json()["setup"] is None
    change_protocol(season=season, actor=COMMAND_LINE, settings={"period_minutes": 10})
    later = tablet.get(URL, {"since": first["revision"]}).json()
    assert later["setup"]["protocol"]["period_minutes"] == 10


def test_a_tablet_is_told_when_the_server_has_lost_what_it_sent(tablet, push):
    sent = operation(COUNT)
    push(sent)
    first = tablet.get(URL).json()
    cursor = {"since": 1, "epoch": first["epoch"], "last_operation": sent["operation_id"]}
    assert not tablet.get(URL, cursor).json()["restored"]
    for sign in ({"since": 9}, {"epoch": uuid4()}, {"last_operation": uuid4()}):
        page = tablet.get(URL, cursor | sign).json()
        assert (page["restored"], len(page["records"])) == (True, 1)
