"""Reads the mail server from `EMAIL_URL`, and the address that links in mail lead to."""

from collections.abc import Mapping
from dataclasses import dataclass
from email.utils import formataddr, parseaddr
from urllib.parse import unquote, urlsplit

from django.core.exceptions import ImproperlyConfigured

USUAL_PORTS = {"smtp": 25, "smtp+tls": 587, "smtp+ssl": 465, "smtps": 465}
LOOPBACK = ("localhost", "127.0.0.1", "::1")
# It never quotes the value, which may hold a password.
BAD_SERVER = (
    "EMAIL_URL must look like smtp+tls://USER:PASSWORD@HOST:PORT, and begin with smtp, smtp+tls "
    "or smtp+ssl. In a user or password, write / as %2F, ? as %3F, # as %23 and % as %25."
)


@dataclass(frozen=True)
class MailServer:
    # Empty where there is none.
    host: str = ""
    port: int = 25
    user: str = ""
    password: str = ""
    starttls: bool = False
    ssl: bool = False


def mail_server(environment: Mapping[str, str]) -> MailServer:
    text = environment.get("EMAIL_URL", "").strip()
    if not text:
        return MailServer()
    try:
        url = urlsplit(text)
        port = url.port or USUAL_PORTS.get(url.scheme, 0)
    except ValueError:
        raise ImproperlyConfigured(BAD_SERVER) from None
    has_more = url.path.strip("/") or url.query or url.fragment
    if url.scheme not in USUAL_PORTS or not url.hostname or has_more:
        raise ImproperlyConfigured(BAD_SERVER)
    # Other programs take smtps for either kind of encryption, so the port decides.
    ssl = url.scheme == "smtp+ssl" or (url.scheme == "smtps" and port != USUAL_PORTS["smtp+tls"])
    # A password never crosses a network in the clear.
    exposed = bool(url.password) and url.hostname not in LOOPBACK
    starttls = not ssl and (url.scheme != "smtp" or exposed)
    user, password = unquote(url.username or ""), unquote(url.password or "")
    return MailServer(url.hostname, port, user, password, starttls, ssl)


def site_address(environment: Mapping[str, str]) -> str:
    """Never from a request: whoever forged its Host would be sent another's password link."""
    address = environment.get("UPRIVER_URL", "").strip().rstrip("/")
    if not address:
        host = environment.get("UPRIVER_HOSTS", "").split(",")[0].strip(" .*") or "localhost"
        if environment.get("UPRIVER_BEHIND_PROXY") == "1":
            return f"https://{host}"
        return f"http://{host}:{environment.get('UPRIVER_SERVED_PORT', '8000')}"
    scheme, _, place = address.partition("://")
    if scheme not in ("http", "https") or not place or set(place) & set("/?#@ "):
        raise ImproperlyConfigured("UPRIVER_URL must look like https://upriver.example.org.")
    return address


def sender(environment: Mapping[str, str]) -> str:
    text = environment.get("EMAIL_FROM", "").strip()
    if not text:
        return f"Upriver <upriver@{urlsplit(site_address(environment)).hostname}>"
    name, address = parseaddr(text)
    if "@" not in address or not address.isascii() or not text.isprintable():
        raise ImproperlyConfigured("EMAIL_FROM must be one address, such as upriver@example.org.")
    return formataddr((name or "Upriver", address))
