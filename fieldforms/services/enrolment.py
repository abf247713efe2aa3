"""Short-lived codes with which a biologist enrols a tablet without giving it a password."""

import datetime
import re
import secrets

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone
from django.utils.crypto import salted_hmac

from fieldforms.errors import Refused
from fieldforms.models import EnrolmentCode, Station, Token
from fieldforms.roles import Role
from fieldforms.services.accounts import issue_token

CODE_MINUTES = 15
# Twelve of these are 60 bits, too many to guess in a code's life. None is 0, O, 1 or I.
_LETTERS = "ABCDEFGHJKLMNPQRSTUVWXYZ23456789"


def _digest(code: str) -> str:
    letters = re.sub("[^A-Z0-9]", "", code.upper())
    return salted_hmac("enrolment code", letters, algorithm="sha256").hexdigest()


def issue_code(*, station: Station, user: User) -> str:
    now = timezone.now()
    EnrolmentCode.objects.filter(expires_at__lt=now).delete()
    code = "-".join("".join(secrets.choice(_LETTERS) for _ in range(4)) for _ in range(3))
    expires_at = now + datetime.timedelta(minutes=CODE_MINUTES)
    EnrolmentCode.objects.create(
        digest=_digest(code), station=station, user=user, expires_at=expires_at
    )
    return code


@transaction.atomic
def redeem_code(*, code: str, name: str) -> tuple[Token, str]:
    """Use the code up, and return the tablet's token and its secret."""
    live = EnrolmentCode.objects.filter(digest=_digest(code), expires_at__gt=timezone.now())
    found = live.first()
    if found:
        maker = found.station.memberships.filter(user=found.user, user__is_active=True)
        # Of two tablets that try one code at once, only one deletes its row.
        if maker.filter(role=Role.BIOLOGIST).exists() and live.delete()[0]:
            return issue_token(
                user=found.user, name=name, purpose=Token.Purpose.TABLET, station=found.station
            )
    raise Refused({"code": f"That code is wrong, used, or over {CODE_MINUTES} minutes old."})
