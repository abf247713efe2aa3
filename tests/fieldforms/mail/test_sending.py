import socket
import ssl

import pytest
from aiosmtpd.smtp import AuthResult

from config.serving.certificates import Authority
from fieldforms.mail import outbox, sending
from fieldforms.mail.accounts import CONFIRMATION, RESET
from fieldforms.models.mail import Letter
from tests.support.post_office import give_address


@pytest.fixture
def posted(post_office, time_passes, manager, crew):
    for user in (manager, crew):
        outbox.post(CONFIRMATION, give_address(user))


def test_mail_outlasts_a_dead_server_and_arrives_once(posted, post_office, time_passes):
    post_office.close()
    assert not post_office.collect()
    post_office.open()
    assert not post_office.collect()
    time_passes(minutes=1)
    assert len(post_office.collect()) == 2
    time_passes(hours=1)
    assert not post_office.collect()


def test_the_tries_are_bounded_and_the_pages_say_why(
    posted, post_office, time_passes, client, manager, administrator
):
    post_office.close()
    for _ in range(12):
        post_office.collect()
        time_passes(hours=6)
    assert set(Letter.objects.values_list("state", "tries")) == {("failed", 7)}
    for user, page in ((manager, "/account/mail/"), (administrator, "/setup/accounts/")):
        client.force_login(user)
        assert "ConnectionRefusedError" in client.get(page).text


def test_a_server_that_never_answers_is_waited_for_once(posted, settings):
    with socket.create_server(("127.0.0.1", 0)) as mute:
        settings.EMAIL_PORT, settings.EMAIL_TIMEOUT = mute.getsockname()[1], 0.1
        outbox.send_mail()
        mute.setblocking(False)
        mute.accept()[0].close()
        with pytest.raises(BlockingIOError):
            mute.accept()
    assert list(Letter.objects.values_list("state", "tries")) == [("waiting", 1)] * 2


@pytest.mark.parametrize(("answer", "state"), [("550 Unknown", "failed"), ("451 Later", "waiting")])
def test_a_refused_address_holds_up_no_other(posted, post_office, manager, answer, state):
    post_office.refusals["manager@example.org"] = answer
    assert [each["To"] for each in post_office.collect()] == ["crew@example.org"]
    assert manager.letters.values_list("state", "error").get() == (state, answer)


def test_two_workers_that_read_the_same_letters_send_each_once(posted, post_office):
    read_by_the_other = sending.due().select_related("user")
    assert len(read_by_the_other) == 2
    outbox.send_mail()
    assert not any(map(sending._claim, read_by_the_other))
    assert len(post_office.collect()) == 2


def test_a_letter_that_has_waited_too_long_is_not_sent(post_office, time_passes, manager):
    outbox.post(RESET, give_address(manager))
    time_passes(hours=2)
    assert not post_office.collect()
    assert Letter.objects.get().state == "failed"
    time_passes(days=30)
    post_office.collect()
    assert not Letter.objects.exists()


@pytest.mark.one_stack
@pytest.mark.filterwarnings("ignore:Session.login_data")
def test_a_password_goes_only_to_a_server_with_a_trusted_certificate(
    posted, post_office, settings, tmp_path, monkeypatch, time_passes
):
    logins = []

    def check(server, session, envelope, mechanism, given):
        logins.append(given.password)
        return AuthResult(success=True)

    context = Authority(tmp_path).server_context(["127.0.0.1"])
    post_office.close()
    post_office.options = {"tls_context": context, "authenticator": check, "auth_required": True}
    post_office.open()
    settings.EMAIL_USE_TLS = True
    settings.EMAIL_HOST_USER, settings.EMAIL_HOST_PASSWORD = "upriver", "secret"
    assert (post_office.collect(), logins) == ([], [])
    assert ssl.SSLCertVerificationError.__name__ in Letter.objects.first().error
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "authority.pem"))
    time_passes(minutes=1)
    assert (len(post_office.collect()), set(logins)) == (2, {b"secret"})
