"""Messages are pasted, the office corrects them, and the tablet syncs at last."""

import json
import random

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from fieldforms.errors import Refused
from fieldforms.models import Conflict, Season, SiteKind, Source, Version
from fieldforms.models.asl import Fish
from fieldforms.models.counts import TowerCount
from fieldforms.models.relay import FishTally
from fieldforms.models.setnet import NetSet
from fieldforms.models.surveys import BoatSection, Survey
from fieldforms.models.weir import WeirCount
from fieldforms.relay.standing import relayed_dates, relayed_fish
from fieldforms.services import stations
from fieldforms.services.changes import COMMAND_LINE, Actor
from fieldforms.services.late_entries import apply_held, waiting
from fieldforms.services.writing import save_record
from tests.support.camp import DAY, counting
from tests.support.pages import EFFORT


def chinook(season):
    return {each["hour"]: each["up"]["chinook"] for each in counting(TowerCount, season)}


def open_conflicts():
    return list(Conflict.objects.filter(settled_at=None))


@pytest.fixture
def correct(season, biologist):
    def corrected(hour, **values):
        record = TowerCount.counting(season).get(hour=hour)
        actor = Actor(Source.PAGE, biologist)
        save_record(
            season=season, actor=actor, form=record.form, record_id=record.pk, values=values
        )

    return corrected


def test_a_corrected_day_replaces_the_first_in_either_order(season, camp, paste):
    first, second, _ = (camp.count(hour, 5) for hour in (3, 4, 5))
    original = camp.text()
    camp.edit(first, up={"chinook": 6})
    camp.edit(second, voided=True)
    amended = camp.text()
    camp.edit(first, hour=2)
    latest = camp.text()

    paste(original)
    (day,) = paste(latest).days
    assert [line.fate for line in day.lines] == ["new", "same", "withdrawn", "withdrawn"]
    revision = season.revision
    statuses = [paste(text).days[0].status for text in (amended, original, latest)]
    assert statuses == ["outdated", "outdated", "repeated"]
    assert (season.revision, chinook(season)) == (revision, {2: 6, 5: 5})


def test_a_day_whose_entries_all_moved_is_taken_back(season, camp, paste):
    record = camp.count(3, 5)
    paste(camp.text())
    camp.edit(record, date="2025-07-13")
    paste(camp.text())
    assert [each["date"] for each in counting(TowerCount, season)] == ["2025-07-13"]


def test_a_heavy_day_waits_for_all_its_messages(season, camp, paste):
    for hour in range(24):
        camp.count(hour, up=dict.fromkeys(("chinook", "chum", "pink"), 977 * hour % 4001))
    *others, last = camp.messages()
    assert paste(last).days[0].missing == list(range(1, len(others) + 1))
    assert chinook(season) == {}
    paste(" ".join(reversed(others)))
    assert chinook(season) == {hour: 977 * hour % 4001 for hour in range(24)}


def test_every_form_is_replaced_by_the_tablets_own(season, camps, paste):
    for kind in (SiteKind.WEIR, SiteKind.NET, SiteKind.TRIBUTARY):
        stations.create_site(station=season.station, code=kind, kind=kind)
    camp, survey = camps(season), {"site": "tributary", "date": DAY, "species": "chinook"}
    camp.count(3, 4, minutes_watched=12.5, comment="Glare")
    camp.save("weir_count", site="weir", date=DAY, up={"coho": 812}, hours_lost=1.5)
    camp.save("net_set", site="net", date=DAY, start_time="09:40", catch={"chinook": 3})
    camp.save("survey", **survey, count=40, method="foot")
    camp.save("survey", **survey, count=55, usable=False)
    camp.save("boat_section", date=DAY, species="coho", mile=7, live=31)
    fish = {"date": DAY, "species": "chinook"}
    camp.save("fish", **fish, event="marking", tag="101", card="1")
    camp.save("fish", **fish, event="marking", tag="102", fate="died")
    camp.save("fish", **fish, event="recovery", tag="101")
    models = (TowerCount, WeirCount, NetSet, Survey, BoatSection)

    text = camp.text()
    paste(text)
    relayed = [counting(model, season) for model in models]
    assert relayed_fish(season, "chinook") == dict.fromkeys(
        ["tagged", "examined", "with_marks", "scales"], 1
    )
    assert not Fish.objects.exists()
    camp.sync(pushes=0)
    assert len(camp.entries()) == 1

    camp.sync()
    relayed[0][0]["comment"] = "Glare"
    assert [counting(model, season) for model in models] == relayed
    assert (Fish.objects.count(), counting(FishTally, season)) == (3, [])
    assert relayed_dates(season) == []
    assert not Conflict.objects.exists()


def test_a_message_pasted_after_the_sync_changes_nothing(season, camp, paste):
    changed, voided = camp.count(3, 5), camp.count(4, 5)
    camp.save("fish", date=DAY, species="chinook", event="marking", tag="7")
    text = camp.text()
    camp.edit(changed, up={"chinook": 6}, hour=9)
    camp.edit(voided, voided=True)
    camp.sync()
    revision = Season.objects.get().revision
    assert {line.fate for line in paste(text).days[0].lines} == {"synced"}
    assert season.revision == revision


@pytest.mark.parametrize("batch", [500, 1])
@pytest.mark.parametrize("synced_before", [False, True])
def test_a_biologists_corrections_outlive_the_sync(
    season, camp, paste, correct, batch, synced_before
):
    records = [camp.count(hour, 1) for hour in range(4)]
    if synced_before:
        camp.sync()
    for record in records:
        camp.edit(record, up={"chinook": 50})
    paste(camp.text())
    assert chinook(season) == dict.fromkeys(range(4), 50)
    correct(0, up={"chinook": 5})
    correct(1, voided=True)
    correct(2, up={"chinook": 5})
    camp.edit(records[2], up={"chinook": 7})
    camp.edit(records[3], up={"chinook": 7})

    camp.sync(batch)
    assert chinook(season) == {0: 5, 2: 5, 3: 7}
    (conflict,) = open_conflicts()
    assert (str(conflict.record_id), conflict.offered) == (records[2], {"up": {"chinook": 7}})
    assert Version.objects.filter(record_id=records[0]).last().author == "biologist"
    assert relayed_dates(season) == []


def test_another_tablets_different_count_is_a_conflict(season, camps, paste):
    relaying, other = camps(season), camps(season)
    own, _ = relaying.count(3, 5), other.count(3, 8)
    paste(relaying.text())
    other.sync()
    relaying.sync()
    assert chinook(season) == {3: 5}
    assert [str(conflict.record_id) for conflict in open_conflicts()] == [own]


def test_a_relayed_entry_stays_while_the_tablets_own_is_refused(season, camp, paste):
    record = camp.count(3, 5, comment="x" * 1001)
    paste(camp.text())
    camp.sync()
    assert chinook(season) == {3: 5}
    camp.edit(record, comment="Short")
    camp.sync()
    assert [str(each.pk) for each in TowerCount.counting(season)] == [record]


def test_a_carried_file_takes_their_place_too(season, camp, paste, client, biologist):
    camp.edit(camp.count(3, 4), up={"chinook": 5})
    paste(camp.text())
    file = {"format": "upriver-entries", "version": 1, "device": "Camp", "entries": camp.queue()}
    client.force_login(biologist)
    upload = SimpleUploadedFile("entries.json", json.dumps(file).encode())
    client.post("/stations/alder/2025/tablet-file/", {"file": upload})
    assert relayed_dates(season) == []
    camp.sync()
    assert chinook(season) == {3: 5}
    assert not Conflict.objects.exists()


def test_a_final_season_refuses_messages_and_holds_the_sync(season, camp, paste):
    record = camp.count(3, 5)
    paste(camp.text())
    camp.count(4, 6)
    Season.objects.update(stage="final", last_release=1)
    with pytest.raises(Refused, match="is final"):
        paste(camp.text())
    camp.sync()
    Season.objects.update(stage="open")
    apply_held(season=season, actor=COMMAND_LINE, ids=[each.pk for each in waiting(season)])
    assert chinook(season) == {3: 5, 4: 6}
    assert TowerCount.counting(season).filter(pk=record).exists()
    assert not Conflict.objects.exists()


@pytest.mark.parametrize("seed", range(1, 1 + 3 * EFFORT))
def test_whatever_becomes_of_the_messages_the_sync_ends_as_the_crew_counted(
    season, camp, paste, seed
):
    rng, in_transit = random.Random(seed), []
    for _ in range(70):
        entries, roll = camp.entries(), rng.random()
        live = [entry for entry in entries if entry["state"] != "voided"]
        free = sorted(set(range(12)) - {entry["values"]["hour"] for entry in live})
        if not live or (roll < 0.2 and free):
            camp.count(rng.choice(free), rng.randrange(1000))
        elif roll < 0.55:
            edits = [{"up": {"chinook": rng.randrange(1000)}}] * 3
            edits += [{"voided": True}, {"comment": "Rain"}, *({"hour": h} for h in free[:1])]
            camp.edit(rng.choice(live)["id"], **rng.choice(edits))
        elif roll < 0.7:
            in_transit += camp.messages()
        elif roll < 0.8 and in_transit:
            paste(rng.choice(in_transit))
        elif roll < 0.92 and camp.messages():
            paste(camp.text())
            assert chinook(season) == as_counted(entries)
        else:
            camp.sync(batch=rng.choice([1, 3, 500]), pushes=rng.randrange(3))
    counted = as_counted(camp.entries())
    camp.sync(batch=rng.choice([2, 500]))
    for text in in_transit:
        paste(text)
    assert chinook(season) == counted
    assert (open_conflicts(), relayed_dates(season)) == ([], [])


def as_counted(entries):
    live = [entry["values"] for entry in entries if entry["state"] != "voided"]
    return {values["hour"]: values["up"]["chinook"] for values in live}
