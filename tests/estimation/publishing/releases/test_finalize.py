import csv
import datetime
import io
from uuid import uuid4

import pytest
from django.core.management import CommandError, call_command
from django.utils import timezone

from estimation.engine import recomputing
from estimation.models import Fit, FitInputs, FitRun, Result
from estimation.publishing.releases import lifecycle, tasks
from estimation.publishing.releases.checklist import checklist
from estimation.topics.tower import analysis as tower
from fieldforms.errors import Refused
from fieldforms.models import Token, Version
from fieldforms.models.counts import TowerCount
from fieldforms.models.past_series import SeriesKind
from fieldforms.services import late_entries, review, stations
from fieldforms.services.accounts import issue_token
from fieldforms.services.changes import COMMAND_LINE
from fieldforms.services.past_series import Key, store_series

PAGES = "/stations/alder/2025/"
API = "/api/v1/stations/alder/seasons/2025/"


def run(*arguments):
    out = io.StringIO()
    call_command(*arguments, "--station", "alder", "--year", "2025", stdout=out, stderr=out)
    return out.getvalue()


def chinook(*options):
    return next(csv.DictReader(io.StringIO(run("export", "season", *options))))


@pytest.fixture
def counts(count_day):
    return count_day("2025-07-01", [1] * 24)


@pytest.fixture
def final(counts, season):
    run("finalize", "--note", "Unsigned, as this is a test.")
    season.refresh_from_db()


def test_the_checklist_counts_each_kind_of_loose_end(
    season, counts, enter, crew, client, biologist
):
    enter("tower_count", date="2025-07-01", hour=3, up={"chinook": 9})
    enter("fish", date="2025-07-01", species="chinook", length=1450, card="7", column=1)
    enter("fish", date="2025-07-01", species="chinook", card="7", column=2, age_error="3")
    seen = {"Synced": timezone.now(), "Silent": timezone.now().replace(2025, 6, 30)}
    for name, at in seen.items():
        token, _ = issue_token(user=crew, name=name, purpose=Token.Purpose.TABLET)
        Token.objects.filter(pk=token.pk).update(last_seen_at=at)
    now = timezone.now()
    fitting = FitRun.objects.create(season=season, state="finished", requested_at=now, alive_at=now)
    stored = {"state": "converged", "started_at": now, "revision": 1, "inputs": "old"}
    Fit.objects.create(season=season, run=fitting, model="mixture", **stored)
    FitInputs.objects.create(season=season, revision=season.revision)
    items = {item.label: item for item in checklist(season)}
    assert items.pop("Open flags").count == review.open_flags(season).count() > 0
    assert {label: item.count for label, item in items.items() if item.count} == dict.fromkeys(
        ("Conflicts", "Unsigned days", "Unaged scales", "Stale fits", "Tablets not heard from"), 1
    )
    assert items["Tablets not heard from"].names == ["Silent"]
    FitInputs.objects.all().delete()
    Fit.objects.all().delete()
    client.force_login(biologist)
    assert {client.get(item.url(season)).status_code for item in checklist(season)} == {200}


def test_loose_ends_need_a_note_and_a_clear_list_needs_none(season, counts):
    with pytest.raises(CommandError, match="not clear"):
        run("finalize")
    with pytest.raises(Refused, match="not clear"):
        lifecycle.finalize(season=season, actor=COMMAND_LINE)
    with pytest.raises(Refused, match="just changed"):
        lifecycle.finalize(season=season, actor=COMMAND_LINE, note="x", revision=1)
    flags = season.flags.values_list("pk", flat=True)
    review.accept_flags(season=season, actor=COMMAND_LINE, flag_ids=flags, note="As counted")
    days = {date: day.fingerprint for date, day in review.review_days(season).items()}
    review.sign_off(season=season, actor=COMMAND_LINE, fingerprints=days)
    assert chinook()["data_status"] == "preliminary"
    assert "Release 1, finalized" in run("finalize")
    assert chinook()["data_status"] == "release 1"


def test_no_route_changes_a_final_season(final, season, counts, client, api, biologist, tmp_path):
    before = season.revision, Version.objects.count(), season.protocol
    client.force_login(biologist)
    record = f"tower-counts/{counts[0].id}/"
    day = review.review_days(season)[datetime.date(2025, 7, 1)]
    for address, posted in (
        (f"records/{record}void/", {"voided": "true", "reason": "x"}),
        (f"records/{record}restore/1/", {}),
        ("review/days/", {"2025-07-01": day.fingerprint}),
    ):
        assert "is final (release 1)" in client.post(PAGES + address, posted, follow=True).text
    script = api(biologist)
    for reply in (
        script.patch(API + record, {"clarity": 2}, format="json"),
        script.delete(API + record),
        script.post(f"{API}tower-counts/", {"date": "2025-07-02", "hour": 1}, format="json"),
    ):
        assert (reply.status_code, "is final" in reply.text) == (400, True)
    (tmp_path / "fish.csv").write_text("date,species\n2025-07-01,chinook\n")
    for command in (["import", "fish", str(tmp_path / "fish.csv")], ["set", "max_gap_days=1"]):
        with pytest.raises(CommandError, match="is final"):
            run(*command)
    season.refresh_from_db()
    assert (season.revision, Version.objects.count(), season.protocol) == before


def test_a_final_seasons_forms_say_so_before_they_are_filled_in(final, client, biologist):
    client.force_login(biologist)
    for page in ("settings/", "imports/", "imports/new/tower/", "records/tower-counts/new/"):
        assert "This season is finalized" in client.get(f"/stations/alder/2025/{page}").text


def test_results_do_not_drift_until_the_season_is_reopened(final, season, station, monkeypatch):
    before = list(Result.objects.filter(season=season).order_by("pk").values())
    monkeypatch.setattr(timezone, "now", lambda: datetime.datetime(2025, 7, 2, tzinfo=datetime.UTC))
    monkeypatch.setattr(tower, "read_sheets", lambda season: 1 / 0)
    stations.create_site(station=station, code="mouth", kind="net")
    history = {Key("alder", "chinook", 2020): {"2020-07-01": [5, "visual"]}}
    store_series(kind=SeriesKind.DAILY, series=history, source="test")
    assert not recomputing.recompute(season.pk).stale
    recomputing.run(recomputing.load(season.pk), tower.ANALYSIS)
    assert list(Result.objects.filter(season=season).order_by("pk").values()) == before
    run("reopen", "--reason", "New history")
    assert recomputing.load(season.pk).stale


def test_an_old_release_is_the_same_bytes_and_the_next_says_what_changed(
    final, season, counts, enter, configure, api, biologist, client
):
    def download(name):
        return api(biologist).get(f"{API}exports/{name}").getvalue()

    first = download("package.zip"), download("workbook.xlsx")
    with pytest.raises(CommandError, match="Say why"):
        run("reopen", "--reason", " ")
    run("reopen", "--reason", "A miscount")
    assert chinook()["data_status"] == "preliminary"
    enter("tower_count", record_id=counts[0].id, net={"chinook": 11})
    enter("tower_count", record_id=counts[1].id, clarity=2)
    enter("tower_count", record_id=counts[1].id, clarity=1)
    enter("fish", date="2025-07-01", species="chinook")
    configure(max_gap_days=1)
    said = run("finalize", "--note", "Again")
    assert "Release 1 was reopened: A miscount" in said
    assert "Tower counts: 0 added, 1 changed, 0 removed" in said
    assert "Chinook escapement was 72, and is 102" in said
    assert (download("package.zip?release=1"), download("workbook.xlsx?release=1")) == first
    assert download("package.zip") == download("package.zip?release=2") != first[0]
    assert (chinook("--release", "1")["estimate"], chinook()["estimate"]) == ("72.0", "102.0")
    assert b"no release 3" in download("package.zip?release=3")
    client.force_login(biologist)
    page = client.get(f"{PAGES}releases/").text
    assert "<s>1</s> <strong>11</strong>" in page
    assert "Tower expansion by day;" in page


def test_the_page_locks_at_once_and_the_sweep_builds_a_release_whose_message_was_lost(
    counts, season, client, biologist, monkeypatch
):
    sent = []
    monkeypatch.setattr(tasks.build_release, "apply_async", lambda ids, queue: sent.append(*ids))
    client.force_login(biologist)
    posted = {"revision": season.revision, "note": "Done"}
    assert "being written" in client.post(f"{PAGES}finalize/", posted, follow=True).text
    assert not Result.objects.exists()
    tasks.repair()
    for release_id in sent:
        tasks.build_release(release_id)
    assert len(sent) == 2
    assert season.releases.get().files.filter(export="package").count() == 1
    assert "Final: release 1" in client.get(PAGES).text


def test_a_release_that_cannot_be_computed_says_why_and_can_be_withdrawn(
    counts, season, monkeypatch
):
    with monkeypatch.context() as patch:
        patch.setattr(tower, "read_sheets", lambda season: 1 / 0)
        with pytest.raises(CommandError, match=r"could not be made.*ZeroDivisionError"):
            run("finalize", "--note", "x")
    run("reopen", "--reason", "It failed")
    assert "Release 1," in run("finalize", "--note", "x")


def operation(record_id=None, **values):
    ids = {"operation_id": str(uuid4()), "record_id": str(record_id or uuid4())}
    return ids | {"form": "tower_count", "base_version": 0, "values": values}


@pytest.fixture
def push(api, crew):
    tablet = api(crew, Token.Purpose.TABLET, "Tower tablet")

    def send(*operations):
        reply = tablet.post(f"{API}sync/", {"operations": operations}, format="json")
        return [answer["status"] for answer in reply.json()["results"]]

    send.pull = lambda query="": tablet.get(f"{API}sync/?{query}").json()
    return send


def test_a_late_entry_is_held_once_and_an_earlier_one_is_still_acknowledged(counts, season, push):
    early, late = (operation(date="2025-07-02", hour=hour) for hour in (0, 1))
    assert push(early) == ["applied"]
    run("finalize", "--note", "x")
    impossible = operation(date="2025-07-02", hour=99)
    for _ in range(2):
        assert push(early, late, impossible) == ["already_applied", "held", "invalid"]
    assert (season.held_entries.count(), TowerCount.objects.count()) == (1, 25)
    pulled = push.pull(f"last_operation={late['operation_id']}")
    assert (pulled["restored"], pulled["setup"]["final"]) == (False, True)
    assert pulled["held"] == {"waiting": [late["operation_id"]], "set_aside": []}


def test_late_entries_are_applied_in_order_or_set_aside(final, season, push, client, biologist):
    made, unwanted = (operation(date="2025-07-02", hour=h, up={"chinook": 2}) for h in (0, 1))
    assert push(made, unwanted) == ["held", "held"]
    client.force_login(biologist)
    page = f"{PAGES}review/late/"
    assert "is final" in client.post(page, {"action": "apply-all"}, follow=True).text
    client.post(f"{PAGES}releases/", {"reason": "Late counts"})
    edit = operation(made["record_id"], up={"chinook": 3}) | {"base_values": made["values"]}
    assert push(made, edit, operation(date="2025-07-02", hour=5)) == ["held", "held", "applied"]
    aside = {"action": "set-aside", "entry": season.held_entries.all()[1].pk}
    assert "Say why" in client.post(page, aside, follow=True).text
    client.post(page, aside | {"note": "A practice count"})
    assert "Applied: 2" in client.post(page, {"action": "apply-all"}, follow=True).text
    assert TowerCount.objects.get(pk=made["record_id"]).up == {"chinook": 3}
    authors = Version.objects.filter(record_id=made["record_id"]).values_list("author", "device")
    assert set(authors) == {("crew", "Tower tablet")}
    assert push(made, edit, unwanted) == ["already_applied", "already_applied", "held"]
    assert not TowerCount.objects.filter(pk=unwanted["record_id"]).exists()
    assert not late_entries.waiting(season).exists()
