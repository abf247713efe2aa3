import pytest
from django.contrib.auth.models import User
from django.test import Client
from django.utils.html import strip_tags

from fieldforms.models.mail import Mailbox
from fieldforms.services import throttle
from tests.conftest import PASSWORD
from tests.support.post_office import SITE, give_address, link_in

pytestmark = pytest.mark.one_stack
NEW = {"password": "eddy-below-the-weir"}
FORGOTTEN = "/password/forgotten/"


def signed_in(user):
    client = Client()
    client.force_login(user)
    return client


def test_an_invitation_lets_its_reader_choose_a_password_once(post_office, administrator, station):
    account = {"username": "new", "address": "new@example.org", "role": "manager"}
    signed_in(administrator).post("/setup/accounts/new/", account | {"station": station.pk})
    (invitation,) = post_office.collect()
    link, guest = link_in(invitation), Client()
    assert invitation.recipients == ["new@example.org"]
    assert "too short" in guest.post(link, {"password": "fish"}).text
    assert "Alder" in guest.post(link, NEW, follow=True).text
    assert User.objects.get(username="new").mailbox.confirmed
    assert Client().post(link, {"password": "somebody-elses"}).status_code == 404
    assert Client().login(username="new", **NEW)


def test_a_forgotten_password_is_replaced_by_a_link_that_ignores_the_host(
    post_office, manager, settings
):
    give_address(manager)
    settings.ALLOWED_HOSTS = ["*"]
    elsewhere, here = signed_in(manager), signed_in(manager)
    Client().post(FORGOTTEN, {"account": "MANAGER@example.org"}, HTTP_HOST="forged.example")
    (letter,) = post_office.collect()
    assert "forged" not in letter.as_string()
    assert here.post(link_in(letter), NEW, follow=True).wsgi_request.path == "/"
    assert elsewhere.get("/").status_code == 302
    assert Client().login(username="manager", **NEW)


def test_the_answer_tells_nothing_of_accounts_and_asking_is_limited(post_office, manager, crew):
    give_address(manager)
    Mailbox.objects.create(user=crew, address="unconfirmed@example.org")
    names = ["nobody", "crew", *["manager"] * (throttle.MOST_TRIES - 2)]
    answers = [Client().post(FORGOTTEN, {"account": name}) for name in names]
    assert len({(each.status_code, strip_tags(each.text)) for each in answers}) == 1
    assert [each["To"] for each in post_office.collect()] == ["manager@example.org"] * 3
    assert Client().post(FORGOTTEN, {"account": "nobody"}).status_code == 429


@pytest.mark.parametrize("event", ["an hour", "reset", "close", "another address", "a slip"])
def test_a_password_link_dies(event, post_office, manager, administrator, time_passes):
    give_address(manager)
    Client().post(FORGOTTEN, {"account": "manager"})
    link = link_in(post_office.collect()[0])
    assert Client().get(link).status_code == 200
    if event == "an hour":
        time_passes(minutes=61)
    elif event == "another address":
        Mailbox.objects.update(address="other@example.org")
    elif event == "a slip":
        link = f"{link[:-2]}/"
    else:
        signed_in(administrator).post(f"/setup/accounts/{manager.pk}/", {"action": event})
    assert Client().post(link, NEW).status_code == 404


def test_an_address_needs_the_password_and_then_its_link(post_office, manager, administrator):
    client, address = signed_in(manager), {"address": "me@example.org"}
    client.post("/account/mail/address/", address | {"password": "a guess"})
    assert not post_office.collect()
    client.post("/account/mail/address/", address | {"password": PASSWORD})
    link = link_in(post_office.collect()[0])
    assert Client().post(link.replace("mail/confirm", "password/choose"), NEW).status_code == 404
    Client().get(link)
    assert not Mailbox.objects.get().confirmed
    Client().post(link)
    assert Mailbox.objects.get().confirmed
    signed_in(administrator).post(f"/setup/accounts/{manager.pk}/", {"action": "revoke"})
    assert not Mailbox.objects.exists()


def test_a_stranger_whose_address_was_typed_can_have_it_forgotten(post_office, manager):
    typed = {"address": "stranger@example.org", "password": PASSWORD}
    signed_in(manager).post("/account/mail/address/", typed)
    stop = post_office.collect()[0]["List-Unsubscribe"].strip("<> ").removeprefix(SITE)
    Client().post(stop)
    assert not Mailbox.objects.exists()


def test_without_a_mail_server_the_pages_say_so(administrator):
    client = signed_in(administrator)
    for page in (FORGOTTEN, "/account/mail/", "/account/mail/address/", "/setup/accounts/"):
        assert "no mail server" in client.post(page, follow=True).text, page
    assert "Email address" not in client.get("/setup/accounts/new/").text
