"""A station's tablets: the short-lived codes that enrol one, and who may revoke it."""

import datetime
import re
import secrets

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.crypto import salted_hmac

from fieldforms.errors import Refused
from fieldforms.models import EnrolmentCode, Membership, Station, Token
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


def tablets_of(station: Station) -> QuerySet[Token]:
    """The live tablets that were enrolled for the station, or whose account enters data there."""
    enterers = station.memberships.exclude(role=Role.MANAGER).values("user")
    reaches_station = Q(station=station) | Q(station=None, user__in=enterers)
    tablets = Token.objects.filter(reaches_station, purpose=Token.Purpose.TABLET, revoked_at=None)
    return tablets.select_related("user")


def may_revoke(user: User, tablet: Token) -> bool:
    """A biologist may stop a tablet only if they run every station that it enters data for."""
    if user.is_superuser or tablet.user_id == user.pk:
        return True
    own = Membership.objects.filter(user=user, role=Role.BIOLOGIST).values("station")
    if tablet.station_id:
        return own.filter(station=tablet.station_id).exists()
    served = Membership.objects.filter(user=tablet.user_id).exclude(role=Role.MANAGER)
    return served.exists() and not served.exclude(station__in=own).exists()
