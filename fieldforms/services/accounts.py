"""Accounts, and the tokens that tablets and scripts sign in with."""

import datetime
import hashlib
import secrets

from django.contrib.auth import SESSION_KEY
from django.contrib.auth.models import User
from django.contrib.auth.password_validation import validate_password
from django.contrib.sessions.models import Session
from django.core.exceptions import ValidationError
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import salted_hmac

from fieldforms.errors import Refused
from fieldforms.kinds import shown
from fieldforms.models import EnrolmentCode, Station, Token
from fieldforms.services import throttle
from fieldforms.services.loaders import live_token

# No 0, o, 1 or l: these passwords are read off a screen and typed on a tablet.
_PASSWORD_LETTERS = "abcdefghijkmnpqrstuvwxyz23456789"
_LAST_SEEN_STEP = datetime.timedelta(minutes=1)


def generate_password() -> str:
    groups = ("".join(secrets.choice(_PASSWORD_LETTERS) for _ in range(4)) for _ in range(3))
    return "-".join(groups)


def create_account(*, username: str, password: str, administrator: bool = False) -> User:
    user = _new_user(username, administrator)
    set_password(user=user, password=password)
    return user


def create_invited_account(*, username: str, administrator: bool = False) -> User:
    """Nobody can sign in to it until a password is set."""
    user = _new_user(username, administrator)
    user.set_unusable_password()
    user.save()
    return user


def _new_user(username: str, administrator: bool) -> User:
    if User.objects.filter(username__iexact=username).exists():
        raise Refused({"username": f"There is already an account {shown(username)}."})
    user = User(username=username, is_superuser=administrator)
    try:
        user.clean_fields(exclude=["password"])
    except ValidationError as error:
        raise Refused({"username": " ".join(error.messages)}) from None
    return user


def set_password(*, user: User, password: str) -> None:
    try:
        validate_password(password, user)
    except ValidationError as error:
        raise Refused({"password": " ".join(error.messages)}) from None
    user.set_password(password)
    user.save()
    throttle.forgive(user.username)


def sign_out(user: User, *, keep_session: str | None = None) -> None:
    """End the account's browser sessions, and the enrolment codes that they made."""
    Session.objects.filter(expire_date__lt=timezone.now()).delete()
    for session in Session.objects.exclude(pk=keep_session or ""):
        if session.get_decoded().get(SESSION_KEY) == str(user.pk):
            session.delete()
    EnrolmentCode.objects.filter(user=user).delete()


def find_account(username: str) -> User:
    user = User.objects.filter(username__iexact=username).first()
    if user is None:
        raise Refused({"username": f"There is no account {shown(username)}."})
    return user


def first_run_key() -> str:
    return salted_hmac("first-run", "administrator", algorithm="sha256").hexdigest()[:32]


def first_run_link() -> str | None:
    """The private path that makes the first administrator, or None once there is one."""
    if User.objects.filter(is_superuser=True).exists():
        return None
    return reverse("welcome", args=[first_run_key()])


def _digest(secret: str) -> str:
    # The secret is 256 random bits, so a fast hash is enough.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def issue_token(
    *, user: User, name: str, purpose: str, station: Station | None = None
) -> tuple[Token, str]:
    """Returns the token and its secret, which is not stored and cannot be shown again."""
    secret = f"upriver_{secrets.token_urlsafe(32)}"
    token = Token.objects.create(
        user=user, name=name, purpose=purpose, station=station, digest=_digest(secret)
    )
    return token, secret


def revoke_token(token: Token, *, keep_session: str | None = None) -> None:
    Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now())
    if token.purpose == Token.Purpose.TABLET:
        # Its browser may be signed in too, and could enrol again with one tap.
        sign_out(token.user, keep_session=keep_session)


def revoke_all_tokens(user: User) -> None:
    user.tokens.filter(revoked_at=None).update(revoked_at=timezone.now())


def use_token(secret: str) -> Token | None:
    """The live token with this secret, noted as seen."""
    token = live_token(_digest(secret))
    if token is None:
        return None
    now = timezone.now()
    if token.last_seen_at is None or now - token.last_seen_at > _LAST_SEEN_STEP:
        Token.objects.filter(pk=token.pk).update(last_seen_at=now)
    return token
