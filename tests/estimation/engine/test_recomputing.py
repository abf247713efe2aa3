import datetime
import json
import os
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from django.utils import timezone

from estimation.engine import dispatch, recomputing, registry, tasks
from estimation.engine.registry import Analysis, Output
from estimation.models import Result
from fieldforms.services.revisions import mark_changed
from fieldforms.services.stations import create_season


@pytest.fixture
def runs():
    return []


@pytest.fixture
def install(monkeypatch, runs):
    """Replace the real analyses with `name=(compute, options)` ones that note their runs."""

    def noting(name, compute):
        def run(context):
            runs.append(name)
            return Output(details={"value": compute(context)})

        return run

    def replace(**declared):
        found = [Analysis(n, noting(n, f), **options) for n, (f, options) in declared.items()]
        ordered = registry.in_order(found)
        monkeypatch.setattr(registry, "analyses", lambda: ordered)

    return replace


@pytest.fixture
def sent(monkeypatch):
    messages = []

    def note(args, kwargs=None, queue="fast"):
        messages.append((queue, *args[:2]))

    for task in (tasks.recompute, tasks.run_slow):
        monkeypatch.setattr(task, "apply_async", note)
    return messages


def revision(context):
    return context.season.revision


def value(season, name):
    return recomputing.load(season.pk).output(name).details.get("value")


def test_an_analysis_runs_after_those_that_it_reads_or_that_feed_it(season, install):
    def total(context):
        return sum(output.details["value"] for output in context.earlier.values())

    install(a=(total, {"reads": ("y",)}), y=(lambda _: 1, {}), z=(lambda _: 2, {"feeds": ("a",)}))
    recomputing.recompute(season.pk)
    assert value(season, "a") == 3


def test_only_analyses_whose_inputs_changed_run_again(season, install, runs):
    install(
        a=(lambda _: "same", {"inputs": ("x",)}),
        b=(revision, {"reads": ("a",)}),
        c=(revision, {"inputs": ("y",)}),
    )
    recomputing.recompute(season.pk)
    runs.clear()
    mark_changed(season, "x")
    recomputing.recompute(season.pk)
    assert runs == ["a"]
    assert set(Result.objects.values_list("revision", flat=True)) == {season.revision}


def test_a_burst_of_messages_is_one_recompute(season, install, runs):
    install(a=(revision, {"inputs": ("x",)}))
    for _ in range(5):
        mark_changed(season, "x")
    for _ in range(5):
        tasks.recompute(season.pk)
    assert runs == ["a"]


def test_an_older_result_never_replaces_a_newer(season, install):
    install(a=(revision, {"inputs": ("x",)}))
    slow_worker = recomputing.load(season.pk)
    mark_changed(season, "x")
    recomputing.recompute(season.pk)
    recomputing.run(slow_worker, registry.analyses()["a"])
    assert value(season, "a") == season.revision == slow_worker.season.revision + 1


def test_a_failure_keeps_the_last_output_and_blocks_no_other(season, install, runs):
    start = season.revision
    install(
        a=(lambda context: 1 / (start + 1 - revision(context)), {"inputs": ("x",)}),
        b=(revision, {"inputs": ("x",)}),
        c=(revision, {"reads": ("a",)}),
    )
    recomputing.recompute(season.pk)
    mark_changed(season, "x")
    results = recomputing.recompute(season.pk)
    assert (value(season, "a"), value(season, "b")) == (1, start + 1)
    assert "ZeroDivisionError" in results.failures["a"]
    assert [results.is_stale(each) for each in registry.analyses().values()] == [True, False, True]

    runs.clear()
    recomputing.recompute(season.pk)
    assert runs == []
    Result.objects.update(failed_at=timezone.now() - datetime.timedelta(hours=1))
    recomputing.recompute(season.pk)
    assert runs == ["a"]
    mark_changed(season, "x")
    assert not recomputing.recompute(season.pk).failures


def test_the_sweep_finds_what_lost_messages_left_stale(season, install, sent):
    install(a=(revision, {"inputs": ("x",)}))
    recomputing.recompute(season.pk)
    tasks.sweep()
    assert sent == []
    mark_changed(season, "x")
    tasks.sweep()
    assert sent == [("fast", season.pk)]


def test_slow_work_goes_to_its_own_queue_and_then_feeds_the_fast(season, install, runs, sent):
    install(
        daily=(lambda context: context.earlier["model"].details.get("value"), {}),
        model=(lambda _: 7, {"queue": "slow", "feeds": ("daily",)}),
        by_hand=(revision, {"queue": "slow", "automatic": False}),
    )
    tasks.recompute(season.pk)
    assert (runs, sent) == (["daily"], [("slow", season.pk, "model")])
    assert not recomputing.load(season.pk).stale
    tasks.run_slow(season.pk, "model")
    assert sent[-1] == ("fast", season.pk)
    tasks.recompute(season.pk)
    assert value(season, "daily") == 7


def test_a_hanging_broker_neither_fails_nor_holds_up_a_save(
    count_day, monkeypatch, django_capture_on_commit_callbacks, caplog
):
    saved = threading.Event()

    def hang(*message):
        raise ConnectionError("gave up" if saved.wait(20) else "held up the save")

    monkeypatch.setattr(tasks.recompute, "delay", hang)
    with django_capture_on_commit_callbacks(execute=True):
        count_day("2025-07-01", [1])
    saved.set()
    dispatch._sender.submit(lambda: None).result()
    assert "gave up" in caplog.text


def test_saves_that_come_together_share_a_message_and_each_season_is_recomputed(
    season, station, install, monkeypatch
):
    install(daily=(revision, {}))
    other = create_season(station=station, year=2026)
    for each in (season, other, other):
        mark_changed(each, "protocol")
    messages, busy = [], threading.Event()
    monkeypatch.setattr(tasks.recompute_each, "delay", messages.append)
    dispatch._sender.submit(busy.wait, 20)
    for each, number in ((season, 1), (other, 2), (other, 1)):
        dispatch.on_season_changed(season_id=each.pk, epoch=each.epoch, revision=number)
    busy.set()
    dispatch._sender.submit(lambda: None).result()
    (message,) = json.loads(json.dumps(messages))
    tasks.recompute_each([["no season's id"], *message])
    assert [value(each, "daily") for each in (season, other)] == [season.revision, other.revision]


def test_a_web_process_starts_without_the_heavy_libraries():
    script = (
        "import sys, django; django.setup(); import config.urls;"
        "print(*{'pandas', 'scipy', 'altair', 'jax', 'vl_convert'} & set(sys.modules))"
    )
    settings = {"DJANGO_SETTINGS_MODULE": "tests.settings"}
    run = subprocess.run(
        [sys.executable, "-c", script],
        cwd=Path(__file__).parents[3],
        env=os.environ | settings,
        capture_output=True,
        text=True,
        check=True,
    )
    assert run.stdout.strip() == ""
