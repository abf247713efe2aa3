import csv
from uuid import uuid4

import pytest

from estimation import engine
from estimation.publishing.releases import lifecycle
from fieldforms.models import Conflict, Season, SiteKind, Station, Token, Version
from fieldforms.models.asl import Fish
from fieldforms.models.counts import TowerCount
from fieldforms.models.photos import Photo
from fieldforms.services import stations
from fieldforms.services.changes import COMMAND_LINE
from tests.support.photos import sent_photo
from tests.support.releases import no_report  # noqa: F401

PAGES = "/stations/alder/2025/"
TO_2026 = {"season": "alder/2026", "reason": "Wrong season"}


@pytest.fixture
def next_season(station, season):
    return stations.create_season(station=station, year=2026)


@pytest.fixture
def office(client, biologist):
    client.force_login(biologist)
    return lambda page, **data: client.post(PAGES + page, data, follow=True).text


class Device:
    def __init__(self, client):
        self.client = client

    def push(self, *operations):
        reply = self.client.post(self.path(2025, "sync"), {"operations": operations})
        return [answer["status"] for answer in reply.json()["results"]]

    def pull(self, year, **cursor):
        return self.client.get(self.path(year, "sync"), cursor).json()

    def photograph(self, operation):
        photo = sent_photo(operation["record_id"], form=operation["form"])
        assert self.client.post(self.path(2025, "photos"), photo).json()["status"] == "applied"

    def path(self, year, name):
        return f"/api/v1/stations/alder/seasons/{year}/{name}/"


@pytest.fixture
def device(api, crew, season, station):
    return Device(api(crew, Token.Purpose.TABLET, "Net tablet", station=station))


def new(form="fish", **values):
    ids = {"operation_id": str(uuid4()), "record_id": str(uuid4())}
    return {**ids, "form": form, "base_version": 0, "values": values}


def fish(**values):
    return new(**{"date": "2026-07-01", "species": "chinook", "length": 700, **values})


def count(hour=3, **values):
    return new("tower_count", date="2026-07-01", hour=hour, clarity=1, up={"chinook": 4}, **values)


def edit(operation, base_version=0, **values):
    """As a tablet writes it: every field, until it has heard of a version."""
    seen = operation["values"]
    return operation | {
        "operation_id": str(uuid4()),
        "base_version": base_version,
        "base_values": seen,
        "values": values if base_version else seen | values,
    }


def finalize(season):
    release = lifecycle.finalize(season=season, actor=COMMAND_LINE, note="Done")
    lifecycle.build(release.pk)
    season.refresh_from_db()
    assert season.is_final


def lengths(season):
    return sorted(Fish.counting(season).values_list("length", flat=True))


def test_next_years_fish_leave_a_final_season_that_keeps_its_numbers(
    season, next_season, device, office, client
):
    device.push(fish(date="2025-07-01", length=500))
    finalize(season)
    before = Season.objects.filter(year=2025).values().get()
    first, second, late = fish(), fish(length=800), fish(date="2025-08-01", length=600)
    operations = [first, second, edit(first, length=710), late]
    assert device.push(*operations) == ["held"] * 4
    device.photograph(first)
    page = " ".join(client.get(f"{PAGES}review/late/").text.split())
    assert "Move the 3 dated 2026" in page
    assert str(Photo.objects.get().pk) in page

    assert "Moved to Alder River 2026: 2." in office("review/late/", move="2026", **TO_2026)
    assert (lengths(season), lengths(next_season)) == ([500], [710, 800])
    history = Version.objects.filter(record_id=first["record_id"])
    assert [(v.values["length"], v.author, v.device) for v in history] == [
        (700, "crew", "Net tablet"),
        (710, "crew", "Net tablet"),
    ]
    assert history[0].reason == "Held in Alder River 2025, and moved by biologist: Wrong season"
    assert len(device.pull(2026)["records"]) == 2
    pulled = device.pull(2025, since=season.revision, held=True)
    assert pulled["held"] == {"waiting": [late["operation_id"]], "set_aside": []}

    assert device.push(*operations) == ["already_applied"] * 3 + ["held"]
    correction = edit(second, length=805)
    assert device.push(correction) == ["applied"]
    assert not device.pull(2025, last_operation=correction["operation_id"])["restored"]
    device.photograph(second)
    assert lengths(next_season) == [710, 805]
    assert next_season.photos.count() == 2
    assert Season.objects.filter(year=2025).values().get() == before


def test_stored_counts_move_with_their_history_and_both_seasons_recompute(
    season, next_season, device, office, client
):
    counts = [count(hour) for hour in range(24)]
    operations = [*counts, edit(counts[0], 1, up={"chinook": 14})]
    device.push(*operations)
    device.photograph(counts[0])
    since = device.pull(2025)["revision"]

    def passage(of):
        engine.recompute(of.pk)
        table = client.get(f"/api/v1/stations/alder/seasons/{of.year}/exports/daily.csv").getvalue()
        rows = csv.DictReader(table.decode().splitlines())
        return sum(float(row["estimate"] or 0) for row in rows)

    assert (passage(season), passage(next_season)) == (3 * 106, 0)
    assert "Moved to Alder River 2026: 24." in office(
        "records/tower-counts/move/", all=24, **TO_2026
    )
    assert (passage(season), passage(next_season)) == (0, 3 * 106)
    assert {each["state"] for each in device.pull(2025, since=since)["records"]} == {"voided"}

    moved = TowerCount.counting(next_season).get(hour=0)
    history = Version.objects.filter(record_id=moved.pk)
    assert [(v.values["up"]["chinook"], v.author) for v in history] == [(4, "crew"), (14, "crew")]
    assert Photo.objects.values_list("season", "record_id").get() == (next_season.pk, moved.pk)
    left = f"records/tower-counts/{counts[0]['record_id']}/"
    assert f"/2026/records/tower-counts/{moved.pk}/" in client.get(PAGES + left).text
    assert "would count twice" in office(f"{left}void/", voided="false")
    assert "would count twice" in office(f"{left}restore/1/")

    assert set(device.push(*operations)) == {"already_applied"}
    assert device.push(edit(counts[1], 1, up={"chinook": 9})) == ["applied"]
    assert device.push(edit(counts[0], 1, up={"chinook": 7})) == ["conflict"]
    assert TowerCount.counting(next_season).get(hour=1).up == {"chinook": 9}
    assert (TowerCount.counting(season).count(), TowerCount.counting(next_season).count()) == (
        0,
        24,
    )


def test_a_record_can_be_moved_back_and_edits_still_find_it(
    season, next_season, device, office, client
):
    operation = fish()
    device.push(operation)
    office("records/fish/move/", record=operation["record_id"], **TO_2026)
    back = {"all": 1, "season": "alder/2025", "reason": "It was right"}
    client.post("/stations/alder/2026/records/fish/move/", back)
    assert device.push(operation, edit(operation, 1, length=720)) == ["already_applied", "applied"]
    assert (lengths(season), lengths(next_season)) == ([720], [])


def test_a_move_to_another_site_is_an_edit_and_may_meet_a_conflict(station, season, device, office):
    stations.create_site(station=station, code="east", kind=SiteKind.TOWER)
    device.push(count(3, site="tower"), count(4, site="tower"), count(4, site="east"))
    to_east = {"season": "alder/2025", "site": "alder/east", "reason": "Wrong tower"}
    page = office("records/tower-counts/move/?site=tower", all=2, **to_east)
    assert "In conflict there: 1." in page
    assert set(TowerCount.objects.values_list("site__code", flat=True)) == {"east"}
    assert (TowerCount.objects.count(), Conflict.objects.count()) == (3, 1)
    assert Version.objects.filter(reason="Wrong tower", author="biologist").count() == 2


def test_another_station_needs_its_biologist_and_one_of_its_sites(
    season, device, office, outsider, biologist
):
    birch = Station.objects.get(code="birch")
    stations.create_site(station=birch, code="bridge", kind=SiteKind.TOWER)
    operation = count()
    device.push(operation)
    to_birch = {"all": 1, "season": "birch/2025", "reason": "Wrong river"}
    assert "Select a valid choice" in office("records/tower-counts/move/", **to_birch)
    stations.set_role(station=birch, user=biologist, role="biologist")
    assert "is not a site for this field" in office("records/tower-counts/move/", **to_birch)
    assert TowerCount.objects.get().state == "active"
    office("records/tower-counts/move/", site="birch/bridge", **to_birch)
    assert device.push(operation, edit(operation, 1, hour=5)) == ["already_applied", "invalid"]
    assert TowerCount.objects.values_list("site__code", "hour").get(state="active") == ("bridge", 3)


@pytest.mark.parametrize(
    ("query", "posted", "cause"),
    [
        ("", {}, "Tick the records"),
        ("", {"all": 2}, "have just changed"),
        ("", {"all": 1, "reason": " "}, "This field is required"),
        ("", {"all": 1, "season": "alder/2025"}, "Choose another season, or a site"),
        ("?date_from=July", {"all": 1}, "No record matches"),
    ],
)
def test_an_unclear_move_moves_nothing(season, next_season, device, office, query, posted, cause):
    device.push(fish())
    assert cause in office(f"records/fish/move/{query}", **(TO_2026 | posted))
    assert (lengths(season), lengths(next_season)) == ([700], [])


def test_nothing_counted_leaves_or_enters_a_final_season(season, next_season, device, office):
    operation = fish()
    device.push(operation)
    Season.objects.filter(year=2026).update(stage="final", last_release=1)
    assert "Select a valid choice" in office("records/fish/move/", all=1, **TO_2026)
    Season.objects.update(stage="open")
    Season.objects.filter(year=2025).update(stage="final", last_release=1)
    device.push(edit(operation, 1, length=710))
    entry = season.held_entries.get().pk
    assert "reopen it" in office("records/fish/move/", all=1, **TO_2026)
    assert "reopen it" in office("review/late/", move="ticked", entry=entry, **TO_2026)
    assert (lengths(season), lengths(next_season)) == ([700], [])
