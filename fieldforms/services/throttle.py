"""Limits wrong guesses. The count is in the database, so every web process shares it."""

import datetime
import ipaddress
import math
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.utils import timezone
from django.utils.crypto import salted_hmac

from fieldforms.errors import Refused
from fieldforms.models.attempts import Attempt

Secret = Attempt.Secret

WINDOW = datetime.timedelta(minutes=15)
# Wrong tries in the window: at one account (or at codes) from one address, ...
MOST_TRIES = 10
# ... at all accounts from one address, and at one account from all addresses.
MOST_FROM_AN_ADDRESS = 50
MOST_AT_AN_ACCOUNT = 50
FAMILIAR_FOR = datetime.timedelta(days=90)


class Throttled(Exception):
    def __init__(self, seconds: int, what: str = "wrong tries") -> None:
        minutes = math.ceil(seconds / 60)
        wait = "a minute" if minutes == 1 else f"{minutes} minutes"
        super().__init__(f"Too many {what}. Try again in {wait}.")
        self.headers = {"Retry-After": str(seconds)}


def begin(request: HttpRequest, secret: Secret, username: str = "") -> Attempt:
    """Count a try as wrong until `succeed` is told otherwise, or raise Throttled."""
    now = timezone.now()
    attempt = Attempt(secret=secret, account=_account(username), address=_address(request), at=now)
    _require_room(attempt)
    old = Q(right=False, at__lte=now - WINDOW) | Q(at__lte=now - FAMILIAR_FOR)
    Attempt.objects.filter(old).delete()
    attempt.save()
    try:
        # Again, now that it is stored: simultaneous tries would all have passed the first look.
        _require_room(attempt)
    except Throttled:
        attempt.delete()
        raise
    return attempt


def succeed(attempt: Attempt) -> None:
    if attempt.secret == Secret.PASSWORD:
        _alike(attempt).exclude(pk=attempt.pk).delete()
        attempt.right = True
        attempt.save()
    else:
        attempt.delete()


@contextmanager
def limited(request: HttpRequest, secret: Secret, username: str = "") -> Iterator[None]:
    """For a form's check of a secret, which raises if it is wrong. The wait is a refusal."""
    try:
        attempt = begin(request, secret, username)
    except Throttled as wait:
        raise Refused(str(wait)) from None
    yield
    succeed(attempt)


def forgive(username: str) -> None:
    """Forget the wrong tries at an account, whose password is now another."""
    Attempt.objects.filter(secret=Secret.PASSWORD, account=_account(username), right=False).delete()


def _alike(attempt: Attempt) -> QuerySet[Attempt]:
    same = Attempt.objects.filter(secret=attempt.secret, address=attempt.address)
    return same.filter(account=attempt.account)


def _require_room(attempt: Attempt) -> None:
    limits = [(_alike(attempt), MOST_TRIES)]
    # Where an account has signed in before, other people's guesses do not shut it out.
    familiar = _alike(attempt).filter(right=True, at__gt=attempt.at - FAMILIAR_FOR)
    if attempt.secret == Secret.PASSWORD and not familiar.exists():
        passwords = Attempt.objects.filter(secret=Secret.PASSWORD)
        limits.append((passwords.filter(address=attempt.address), MOST_FROM_AN_ADDRESS))
        limits.append((passwords.filter(account=attempt.account), MOST_AT_AN_ACCOUNT))
    blocking: list[datetime.datetime] = []
    for tries, most in limits:
        wrong = tries.filter(right=False, at__gt=attempt.at - WINDOW).exclude(pk=attempt.pk or 0)
        blocking += wrong.order_by("-at").values_list("at", flat=True)[most - 1 : most]
    if blocking:
        wait = min(max(blocking) + WINDOW - attempt.at, WINDOW)
        what = "requests" if attempt.secret == Secret.FORGOTTEN else "wrong tries"
        raise Throttled(math.ceil(wait.total_seconds()), what)


def _account(username: str) -> str:
    return _digest(unicodedata.normalize("NFKC", username[:1000].strip()).casefold())


def _address(request: HttpRequest) -> str:
    address = str(request.META.get("REMOTE_ADDR", ""))
    with suppress(ValueError):
        # One IPv6 subscriber has a whole /64 to choose from.
        long = ipaddress.IPv6Address(address)
        address = str(long.ipv4_mapped or int(long) >> 64)
    return _digest(address)


def _digest(text: str) -> str:
    return salted_hmac("attempt", text.encode(errors="replace"), algorithm="sha256").hexdigest()
