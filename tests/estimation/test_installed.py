"""Upriver on a computer that has no JAX, or no vl-convert."""

import io
import sys

import pytest
from django.core.management import CommandError, call_command

from estimation.engine.bayesian import tasks as fitting
from estimation.engine.results import Results
from estimation.models import FitRun
from tests.support.runs import simulated_runs, store_history

pytestmark = pytest.mark.one_stack

SEASON = ["--station", "alder", "--year", "2025"]
HOME = "/stations/alder/2025/"
NO_JAX = "JAX and NumPyro are not installed"


@pytest.fixture
def no_jax(monkeypatch):
    monkeypatch.setitem(sys.modules, "numpyro", None)


def test_the_models_page_and_the_command_say_what_is_missing(no_jax, season, client, biologist):
    client.force_login(biologist)
    page = client.get(f"{HOME}models/").text
    assert NO_JAX in page
    assert "there are no daily fits" in page
    client.post(f"{HOME}models/")
    with pytest.raises(CommandError, match=NO_JAX):
        call_command("fit", *SEASON)
    assert not FitRun.objects.exists()


def test_no_daily_fit_is_started(monkeypatch, count_day, season):
    count_day("2025-07-01", [1] * 24)
    monkeypatch.setenv("UPRIVER_DAILY_FITS", "1")
    monkeypatch.setattr(Results, "running", True)
    monkeypatch.setattr(fitting, "_daily_run_is_due", lambda *_: True)
    monkeypatch.setattr(fitting.fit, "apply_async", lambda *_, **__: None)
    with monkeypatch.context() as without:
        without.setitem(sys.modules, "numpyro", None)
        fitting.check_fits(season.pk)
    assert not FitRun.objects.exists()

    fitting.check_fits(season.pk)
    run = FitRun.objects.get()
    # As if its backup had been restored on the other computer.
    monkeypatch.setitem(sys.modules, "numpyro", None)
    fitting.fit(run.pk)
    assert FitRun.objects.get().state == "interrupted"


def test_the_forecast_is_still_backtested(no_jax, station, season, client, biologist):
    store_history(station, simulated_runs(range(2017, 2025)))
    printed, said = io.StringIO(), io.StringIO()
    call_command("backtest", *SEASON, "--date", "01-05", stdout=printed, stderr=said)
    assert "the forecast, with 80% intervals" in printed.getvalue()
    assert NO_JAX in said.getvalue()
    with pytest.raises(CommandError, match=NO_JAX):
        call_command("backtest", *SEASON, "--only", "gaps")

    client.force_login(biologist)
    page = client.get(f"{HOME}backtests/").text
    assert NO_JAX in page
    assert "Run the backtest" not in page


def test_without_vl_convert_pages_and_reports_keep_their_numbers(
    monkeypatch, count_day, computed, client, biologist
):
    count_day("2025-07-01", [1] * 24)
    computed("daily")
    monkeypatch.setitem(sys.modules, "vl_convert", None)
    client.force_login(biologist)
    page = client.get(HOME).text
    assert "<strong data-total>72</strong>" in page
    assert "vl-convert is not installed" in page
    assert "data-chart" not in page
    assert client.get(f"{HOME}charts/daily.png").status_code == 501

    printed = io.BytesIO()
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(printed))
    call_command("export", "report", *SEASON)
    sys.stdout.flush()
    assert b"It has no figures" in printed.getvalue()
    assert b"<svg" not in printed.getvalue()
