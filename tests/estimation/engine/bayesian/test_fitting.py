import datetime
import io
import subprocess
import sys

import pytest
from django.core.management import CommandError, call_command
from django.utils import timezone

from estimation.engine import recomputing, tasks
from estimation.engine.bayesian import inputs, runs
from estimation.engine.bayesian import tasks as fitting
from estimation.engine.bayesian.store import adopted
from estimation.models import Fit, FitRun
from fieldforms.errors import Refused
from fieldforms.models import Source
from fieldforms.services import stations
from fieldforms.services.changes import Actor
from fieldforms.services.protocols import change_protocol

SEASON = ["--station", "alder", "--year", "2025"]
PAGE = "/stations/alder/2025/models/"


def fit(*options):
    said = io.StringIO()
    call_command("fit", *SEASON, *options, stderr=said)
    return said.getvalue()


@pytest.fixture
def counted(toy, count_day):
    count_day("2025-07-01", [1] * 24)


@pytest.fixture
def eager(monkeypatch):
    """Tasks run where they are sent."""
    for task in (fitting.fit, fitting.check_fits, tasks.recompute):
        monkeypatch.setattr(task, "apply_async", lambda args, *_, task=task, **__: task.apply(args))


def test_a_fit_is_stored_with_all_that_is_needed_to_repeat_it(counted, season, configure):
    configure(fit_seed=7, fit_length=50)
    said = fit()
    stored = adopted(season, "toy")
    assert "Toy: 50%" in said
    assert "Toy: converged" in said
    assert stored.output == {"total": 72}
    assert (stored.sampling["seed"], stored.sampling["draws"]) == (7, 500)
    assert (stored.settings, stored.revision) == ({"max_gap_days": 3}, season.revision)
    assert (stored.r_hat, stored.ess, stored.divergences) == (1.001, 900, 0)
    assert stored.run.state == "finished"
    assert not recomputing.load(season.pk).stale


def test_unchanged_data_are_fitted_again_only_on_request(counted, toy):
    fit()
    assert "earlier, on the same data" in fit()
    assert len(toy.samplings) == 1
    fit("--again")
    assert Fit.objects.count() == 2


def test_a_fit_that_does_not_converge_is_tried_once_more_with_longer_chains(counted, toy, season):
    toy.fail_to_converge(times=1)
    fit()
    assert [each.draws for each in toy.samplings] == [1000, 3000]
    assert adopted(season, "toy").tries == 2


def test_an_unconverged_fit_is_used_only_when_a_biologist_gives_a_reason(
    counted, toy, season, count_day, client, biologist
):
    fit()
    count_day("2025-07-02", [2] * 24)
    toy.fail_to_converge()
    with pytest.raises(CommandError, match="No usable new fit of: Toy"):
        fit()
    assert adopted(season, "toy").output == {"total": 72}
    client.force_login(biologist)
    assert "R-hat is 1.200 for total" in client.get(PAGE).text
    own_page = f"{PAGE}fits/{Fit.objects.last().pk}/"
    assert "Give a reason" in client.post(own_page, {"reason": " "}).text
    assert adopted(season, "toy").output == {"total": 72}

    page = client.post(own_page, {"reason": "<b>Chains agree</b>"}, follow=True).text
    assert "Accepted by biologist: &lt;b&gt;Chains agree" in page
    assert adopted(season, "toy").output == {"total": 216}
    assert "In use, as biologist decided" in fit()


def test_a_fit_goes_stale_when_its_own_inputs_change_and_stays_in_use(
    counted, season, count_day, configure, capsys
):
    def exported():
        out = io.StringIO()
        call_command("export", "fits", *SEASON, stdout=out)
        header, row = (line.split(",") for line in out.getvalue().splitlines())
        return [row[header.index(name)].lower() for name in ("in_use", "stale")]

    fit()
    configure(goals="chinook:100-200")
    assert exported() == ["true", "false"]
    count_day("2025-07-02", [2] * 24)
    assert exported() == ["true", "true"]
    assert "Stale fits, which are still used: Toy." in capsys.readouterr().err
    fit()
    assert inputs.check(season).hashes["toy:"] == adopted(season, "toy").inputs


def test_a_change_during_a_fit_leaves_it_stale(counted, toy, count_day, client, manager):
    toy.meanwhile = lambda: count_day("2025-07-02", [2] * 24)
    fit()
    client.force_login(manager)
    assert "The data have changed since" in client.get(PAGE).text


def test_too_little_data_gets_a_plain_message(toy, season, client, manager):
    with pytest.raises(CommandError, match="too little data for any model"):
        fit()
    client.force_login(manager)
    assert "It needs a day with fish." in client.get(PAGE).text
    assert adopted(season, "toy") is None


def test_a_failure_is_recorded_and_leaves_the_last_fit_in_use(counted, toy, season):
    fit()
    toy.verdicts = [ZeroDivisionError("no")]
    with pytest.raises(CommandError):
        fit("--again")
    assert Fit.objects.last().message == "ZeroDivisionError: no"
    assert adopted(season, "toy") == Fit.objects.first()


def test_ctrl_c_leaves_nothing_running(counted, toy):
    toy.verdicts = [KeyboardInterrupt()]
    with pytest.raises(KeyboardInterrupt):
        fit()
    assert FitRun.objects.get().state == "interrupted"


def test_a_second_request_and_a_doubled_message_start_nothing(counted, toy, season, eager):
    def ask_again():
        assert not fitting.start(season=season, trigger="page")
        fitting.fit.apply([FitRun.objects.get().pk], throw=True)

    toy.meanwhile = ask_again
    assert fitting.start(season=season, trigger="page")
    assert (len(toy.samplings), Fit.objects.get().state) == (1, "converged")


def test_the_sweep_sends_a_run_whose_message_was_lost(counted, season, eager):
    runs.request(season=season, trigger="page")
    tasks.sweep.apply(throw=True)
    assert adopted(season, "toy")


@pytest.mark.parametrize("elsewhere", [False, True])
def test_a_dead_run_does_not_block_the_next(counted, season, elsewhere):
    run, _ = runs.request(season=season, trigger="page")
    runs.claim(run.pk)
    assert not runs.request(season=season, trigger="page")[1]
    if elsewhere:
        silent_since = timezone.now() - datetime.timedelta(minutes=3)
        FitRun.objects.update(host="another", alive_at=silent_since)
    else:
        with subprocess.Popen([sys.executable, "-c", ""]) as ended:
            FitRun.objects.update(pid=ended.pid)
    fit()
    assert [run.state for run in FitRun.objects.order_by("pk")] == ["interrupted", "finished"]


def test_a_run_given_up_for_dead_stores_nothing(counted, toy):
    toy.meanwhile = lambda: FitRun.objects.update(state="interrupted")
    with pytest.raises(CommandError, match="taken for dead"):
        fit()
    assert not Fit.objects.exists()


def test_in_season_changed_data_are_fitted_once_a_day(counted, count_day, eager, monkeypatch):
    def sweep_on(day):
        now = datetime.datetime(2025, *day, 20, tzinfo=datetime.UTC)
        monkeypatch.setattr(timezone, "now", lambda: now)
        for _ in range(2):
            tasks.sweep.apply(throw=True)
        return Fit.objects.count()

    monkeypatch.delenv("UPRIVER_DAILY_FITS")
    assert sweep_on((7, 3)) == 1
    count_day("2025-07-02", [2] * 24)
    assert sweep_on((7, 3)) == 1
    assert sweep_on((7, 4)) == 2
    assert sweep_on((7, 5)) == 2
    count_day("2025-07-03", [2] * 24)
    assert sweep_on((10, 1)) == 2


def test_only_a_biologist_of_both_stations_names_a_partner(season, biologist, outsider, api):
    def name(code, actor):
        change_protocol(season=season, actor=actor, settings={"partner_station": code})

    actor, birch = Actor(Source.PAGE, biologist), outsider.memberships.get().station
    stations.set_role(station=birch, user=biologist, role="manager")
    for code in ("birch", "nowhere"):
        with pytest.raises(Refused, match="You are not a biologist of a station"):
            name(code, actor)
    address, body = "/api/v1/stations/alder/seasons/2025/", {"partner_station": "birch"}
    assert api(biologist).patch(address, {"settings": body}).status_code == 400
    stations.set_role(station=birch, user=biologist, role="biologist")
    narrow = api(biologist, station=season.station)
    assert narrow.patch(address, {"settings": body}).status_code == 400
    assert api(biologist).patch(address, {"settings": body}).status_code == 200
    with pytest.raises(Refused, match="own partner"):
        name("Alder", actor)
    with pytest.raises(Refused, match="There is no station"):
        name("nowhere", Actor(Source.COMMAND))
