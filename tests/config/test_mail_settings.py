import os

import pytest
from django.core.exceptions import ImproperlyConfigured

from config.home import switch_to_demo_home
from config.mail import MailServer, mail_server, sender, site_address

pytestmark = pytest.mark.one_stack


@pytest.mark.parametrize(
    ("url", "server"),
    [
        ("", MailServer()),
        ("smtp://relay", MailServer("relay", 25)),
        ("smtp://a:b@localhost:1025/", MailServer("localhost", 1025, "a", "b")),
        ("smtp://a:b@relay", MailServer("relay", 25, "a", "b", starttls=True)),
        ("smtp+tls://a@b.org:c%2F$@relay", MailServer("relay", 587, "a@b.org", "c/$", True)),
        ("smtp+ssl://relay", MailServer("relay", 465, ssl=True)),
        ("smtps://relay:587", MailServer("relay", 587, starttls=True)),
    ],
)
def test_the_server_is_read_from_its_url(url, server):
    assert mail_server({"EMAIL_URL": url}) == server


@pytest.mark.parametrize("url", ["relay", "http://relay", "smtp://a:sec/ret@relay", "smtp://"])
def test_a_bad_url_is_refused_without_showing_its_password(url):
    with pytest.raises(ImproperlyConfigured, match="EMAIL_URL") as refusal:
        mail_server({"EMAIL_URL": url})
    assert "sec" not in str(refusal.value)


def test_links_and_the_sender_follow_the_configured_address():
    proxied = {"UPRIVER_HOSTS": "fish.example.org,127.0.0.1", "UPRIVER_BEHIND_PROXY": "1"}
    assert site_address(proxied) == "https://fish.example.org"
    assert sender(proxied) == "Upriver <upriver@fish.example.org>"
    assert site_address(proxied | {"UPRIVER_URL": "http://camp:81/"}) == "http://camp:81"
    assert sender({"EMAIL_FROM": "runs@example.org"}) == "Upriver <runs@example.org>"
    with pytest.raises(ImproperlyConfigured, match="UPRIVER_URL"):
        site_address({"UPRIVER_URL": "fish.example.org"})


def test_the_demo_has_no_mail_server(monkeypatch, tmp_path):
    monkeypatch.setattr(os, "environ", {"UPRIVER_HOME": str(tmp_path), "EMAIL_URL": "smtp://relay"})
    switch_to_demo_home()
    assert not mail_server(os.environ).host
