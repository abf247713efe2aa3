from datetime import UTC, datetime, timedelta
from ipaddress import ip_address

import pytest
from cryptography import x509
from cryptography.x509.verification import PolicyBuilder, Store, VerificationError
from django.test import RequestFactory

from config.serving.certificates import Authority
from config.serving.trust import with_trust_page

pytestmark = pytest.mark.one_stack


def verify(folder, host, name, when=None):
    authority = Authority(folder)
    authority.server_context([host])
    store = Store([x509.load_pem_x509_certificate(authority.certificate_pem)])
    verifier = PolicyBuilder().store(store).time(when or datetime.now(UTC))
    served = x509.load_pem_x509_certificate((folder / "server.pem").read_bytes())
    return verifier.build_server_verifier(name).verify(served, [])


def test_the_authority_is_kept_from_one_start_to_the_next(tmp_path):
    assert Authority(tmp_path).certificate_pem == Authority(tmp_path).certificate_pem


def test_the_authority_vouches_for_local_hosts_only(tmp_path):
    assert verify(tmp_path, "192.168.1.5", x509.IPAddress(ip_address("192.168.1.5")))
    assert verify(tmp_path, "camp.local", x509.DNSName("camp.local"))
    with pytest.raises(VerificationError):
        verify(tmp_path, "example.org", x509.DNSName("example.org"))


def test_a_tablet_whose_clock_is_months_behind_can_connect(tmp_path):
    behind = datetime.now(UTC) - timedelta(days=200)
    assert verify(tmp_path, "camp.local", x509.DNSName("camp.local"), when=behind)


@pytest.mark.parametrize(
    ("client", "secure", "reaches_the_app"),
    [("192.168.1.9", False, False), ("192.168.1.9", True, True), ("127.0.0.1", False, True)],
)
def test_other_devices_reach_the_app_by_https_only(tmp_path, client, secure, reaches_the_app):
    route = with_trust_page(lambda *_: [b"the app"], Authority(tmp_path))
    request = RequestFactory().get("/api/v1/", secure=secure, REMOTE_ADDR=client)
    headers = {}
    body = route(request.environ, lambda status, sent: headers.update(sent))
    assert (body == [b"the app"]) is reaches_the_app
    assert headers.get("Location") == (None if reaches_the_app else "/trust/")
