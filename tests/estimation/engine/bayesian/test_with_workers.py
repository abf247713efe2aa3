"""The button, the slow worker and its fitting process, in Chromium."""

import numpy as np
import pytest
from django.core.management import call_command
from playwright.sync_api import expect

from estimation.engine import recomputing
from estimation.models import FitRun
from estimation.topics.passage.tables import DAILY
from fieldforms.services.revisions import locked
from tests.support.browser import assert_accessible
from tests.support.installation import is_alive, wait_for

pytestmark = pytest.mark.one_stack


@pytest.fixture
def frozen(server, season, browsers, biologist, tmp_path):
    """The Models page, and a fitting process that has been stopped in the middle of its run."""
    random = np.random.default_rng(1)
    rows = [
        f"{sex},{length:.0f},{year},alder,{species}"
        for year in range(2015, 2026)
        for species, mean in (("Chinook", 720), ("Chum", 560))
        for sex in ("male", "female")
        for length in random.normal(random.normal(mean, 25), 50, 30)
    ]
    (tmp_path / "lengths.csv").write_text("\n".join(["Sex,Length,year,river,species", *rows]))
    call_command("import", "lengths", str(tmp_path / "lengths.csv"))
    page = browsers.open(biologist, device="phone")
    page.goto("/stations/alder/2025/models/")
    page.get_by_role("button", name="Fit the models").click()
    running = FitRun.objects.filter(state="running", step="Length means")
    wait_for(running.exists, "the fit to start", timeout=180)
    (process,) = server.child("slow").children()
    # Under the lock, so that it is not stopped while holding the database itself.
    with locked(season):
        process.suspend()
    yield page, process
    if is_alive(process):
        process.kill()


def test_a_running_fit_shows_progress_delays_no_estimate_and_frees_its_memory(
    frozen, server, season, count_day
):
    page, process = frozen
    expect(page.get_by_text("Length means…")).to_be_visible()
    expect(page.get_by_role("button", name="Fit the models")).to_be_disabled()

    count_day("2025-07-01", [2] * 24)
    rows = wait_for(
        lambda: recomputing.load(season.pk).rows(DAILY, species="chinook"), "the estimate"
    )
    assert rows[0]["estimate"] == 144
    assert FitRun.objects.get().state == "running"

    process.resume()
    card = page.locator("[data-model='length_means:']")
    expect(card.get_by_text("Converged", exact=True)).to_be_visible(timeout=240_000)
    expect(card.locator(".chart svg")).to_contain_text("Chinook males")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert_accessible(page)
    wait_for(lambda: not is_alive(process), "the fitting process to end")
    for role in ("web", "fast", "slow"):
        if hasattr(worker := server.child(role), "memory_maps"):
            assert not [part for part in worker.memory_maps() if "jaxlib" in part.path]


def test_a_killed_worker_takes_its_fit_with_it_and_leaves_nothing_running(frozen, server):
    page, process = frozen
    server.child("slow").kill()
    process.resume()
    expect(page.get_by_text("was cut short")).to_be_visible()
    expect(page.get_by_role("button", name="Fit the models")).to_be_enabled()
    wait_for(FitRun.objects.filter(state="interrupted").exists, "the sweep", timeout=120)
