"""A season is finalized while a tablet is out of signal, with a real worker."""

import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from fieldforms.models import Token
from fieldforms.models.counts import TowerCount
from fieldforms.services.accounts import issue_token
from tests.support.browser import assert_accessible
from tests.support.tablet import NO_SIGNAL, Tablet

pytestmark = pytest.mark.one_stack
SYNC = re.compile("/sync/")
BUILT_WITHIN_MS = 180_000


def test_a_late_count_is_held_shown_and_applied_after_reopening(
    browsers, server, season, crew, biologist
):
    browsers.allow_errors(*NO_SIGNAL)
    tablet = Tablet.enrolled(browsers, crew)
    tablet.count(1, chinook=1)
    tablet.wait_until_sent()
    tablet.page.context.route(SYNC, lambda route: route.abort())
    tablet.count(2, chinook=2)

    office = browsers.open(biologist, device="desktop")
    office.goto("/stations/alder/2025/finalize/")
    office.get_by_label("Note").fill("The crew has left.")
    assert_accessible(office)
    office.get_by_role("button", name="Finalize").click()
    package = office.get_by_role("link", name="Finished dataset of release 1")
    expect(package).to_be_visible(timeout=BUILT_WITHIN_MS)
    with office.expect_download() as download:
        package.click()
    assert download.value.suggested_filename == "alder-2025-package-release-1.zip"

    tablet.page.context.unroute(SYNC)
    tablet.sync()
    expect(tablet.status).to_have_text("All sent · 1 held")
    tablet.open("queue")
    expect(tablet.page.get_by_text("This season is final")).to_be_visible()
    expect(tablet.page.get_by_role("heading", name="Held for review (1)")).to_be_visible()
    assert TowerCount.objects.count() == 1

    office.get_by_text("Reopen the season").click()
    office.get_by_label("Reason").fill("A tablet came in late.")
    office.get_by_role("button", name="Reopen").click()
    assert_accessible(office)
    office.get_by_role("button", name="Apply all that wait").click()
    expect(office.get_by_text("Applied: 1.")).to_be_visible()
    tablet.sync()
    expect(tablet.status).to_have_text("All sent")
    expect(tablet.page.get_by_text("This season is final")).to_be_hidden()

    # As docs/exporting.md shows it.
    _, token = issue_token(user=biologist, name="Script", purpose=Token.Purpose.READ)
    counts = pd.read_csv(
        f"{server.url}/api/v1/stations/alder/seasons/2025/exports/tower-counts.csv?species=chinook",
        storage_options={"Authorization": f"Bearer {token}"},
        parse_dates=["date"],
    )
    assert (list(counts.up_chinook), set(counts.data_status)) == ([1, 2], {"preliminary"})
