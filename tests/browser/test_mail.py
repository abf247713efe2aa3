"""From an invitation to a digest, on a phone, with a real worker and a real SMTP server."""

import datetime
import re

import pytest
from playwright.sync_api import expect

from fieldforms.services.changes import COMMAND_LINE
from fieldforms.services.protocols import change_protocol
from tests.support.browser import assert_accessible
from tests.support.installation import wait_for
from tests.support.post_office import PostOffice, text_of


@pytest.fixture(scope="module")
def office(shared_server):
    office = PostOffice()
    office.open()
    shared_server.env["EMAIL_URL"] = f"smtp://127.0.0.1:{office.port}"
    yield office
    office.close()


def next_mail(office):
    wait_for(lambda: office.received, "a mail", timeout=120)
    return office.received.pop()


def check_page(page):
    assert_accessible(page)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_an_invited_manager_chooses_and_reads_a_digest(
    office, browsers, administrator, season, enter
):
    change_protocol(season=season, actor=COMMAND_LINE, settings={"goals": "chinook:100-200"})
    for hour in range(24):
        day = datetime.date(2025, 7, 14)
        enter("tower_count", date=day, hour=hour, up={"chinook": hour % 3, "chum": 1}, clarity=1)
    admin = browsers.open(administrator, device="phone")
    admin.goto("/setup/accounts/new/")
    admin.get_by_label("Username").fill("area-manager")
    admin.get_by_label("Email address").fill("manager@example.org")
    admin.get_by_label("Station", exact=True).select_option(label="Alder River")
    admin.get_by_label("Role at that station").select_option("manager")
    admin.get_by_role("button", name="Create account").click()
    expect(admin.get_by_text("Invited", exact=True)).to_be_visible()

    phone = browsers.open(device="phone")
    phone.goto(re.search(r"http\S+", text_of(next_mail(office)))[0])
    phone.get_by_label("Password").fill("eddy-below-the-weir")
    phone.get_by_role("button", name="Save and sign in").click()
    phone.locator("details.menu summary").first.click()
    phone.get_by_role("link", name="Mail and alerts").click()
    phone.get_by_label("Morning digest").select_option("6")
    phone.get_by_label("A goal is reached").check()
    phone.get_by_role("button", name="Save", exact=True).click()
    expect(phone.get_by_label("Morning digest")).to_have_value("6")
    check_page(phone)

    phone.get_by_role("button", name="Send the digest now").click()
    digest = next_mail(office)
    phone.set_content(digest.get_body(["html"]).get_content())
    expect(phone.get_by_text("72 fish").first).to_be_visible()
    check_page(phone)
    phone.get_by_role("link", name="Stop mail from Upriver").click()
    phone.get_by_role("button", name="Stop the mail").click()
    expect(phone.get_by_role("heading", name="The mail is stopped")).to_be_visible()
