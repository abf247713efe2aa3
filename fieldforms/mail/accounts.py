"""Mail about an account: confirming its address, an invitation, and a forgotten password."""

import datetime
from contextlib import suppress
from uuid import UUID

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import constant_time_compare, salted_hmac

from fieldforms.errors import Refused
from fieldforms.mail import outbox
from fieldforms.mail.content import Content, Link, Section
from fieldforms.mail.kinds import Kind, add_kind
from fieldforms.models.mail import Letter, Mailbox

HOUR, WEEK = datetime.timedelta(hours=1), datetime.timedelta(days=7)


def _signature(letter: Letter) -> str:
    # With the password's hash in it, a link dies as soon as any password is set.
    signed = f"{letter.pk} {letter.user.password}"
    return salted_hmac("mail-link", signed, algorithm="sha256").hexdigest()[:32]


def _link(label: str, route: str, letter: Letter) -> Link:
    return Link(label, reverse(route, args=[f"{letter.pk.hex}-{_signature(letter)}"]))


def _confirmation(letter: Letter) -> Content:
    lines = [
        f"The Upriver account “{letter.user.username}” has asked for its mail to come here.",
        "If it is yours, open this link within a week. If not, do nothing.",
    ]
    link = _link("Confirm this address", "mail-confirm", letter)
    return Content("Confirm your address for Upriver", [Section(lines=lines, link=link)])


def _invitation(letter: Letter) -> Content | None:
    if letter.user.has_usable_password():
        return None
    lines = [
        "You have been given an account in Upriver, which keeps salmon counts and estimates.",
        f"Your username is “{letter.user.username}”. This link works once, within a week.",
    ]
    link = _link("Choose your password", "password-choose", letter)
    return Content("Your invitation to Upriver", [Section(lines=lines, link=link)])


def _reset(letter: Letter) -> Content:
    lines = [
        f"Someone has asked for a new password for the Upriver account “{letter.user.username}”.",
        "This link works once, within an hour. If you did not ask, do nothing.",
    ]
    link = _link("Choose a new password", "password-choose", letter)
    return Content("A new password for Upriver", [Section(lines=lines, link=link)])


# Once it is sent, each one's link lasts as long as the letter keeps.
CONFIRMATION = add_kind(Kind("confirmation", "Link to confirm the address", _confirmation, WEEK))
INVITATION = add_kind(Kind("invitation", "Invitation", _invitation, WEEK))
RESET = add_kind(Kind("reset", "Link for a new password", _reset, HOUR))


def mailbox_of_link(key: str, *kinds: Kind) -> Mailbox | None:
    """Where a letter of one of these kinds went, if its link still works."""
    letter_id, _, signature = key.partition("-")
    lifetimes = {kind.name: kind.keeps for kind in kinds}
    try:
        letter = Letter.objects.get(pk=UUID(letter_id), kind__in=lifetimes, user__is_active=True)
    except (ValueError, Letter.DoesNotExist):
        return None
    expired = timezone.now() - (letter.sent_at or letter.created_at) > lifetimes[letter.kind]
    if expired or not constant_time_compare(signature, _signature(letter)):
        return None
    return Mailbox.objects.filter(user=letter.user, address=letter.address).first()


def forget_address(user: User) -> None:
    Mailbox.objects.filter(user=user).delete()


@transaction.atomic
def set_address(*, user: User, address: str, asking: Kind = CONFIRMATION) -> None:
    """Links that went to an earlier address stop working."""
    forget_address(user)
    outbox.post_on_request(asking, Mailbox.objects.create(user=user, address=address))


def confirm(mailbox: Mailbox) -> None:
    mailbox.confirmed = True
    mailbox.save(update_fields=["confirmed"])


def stop(mailbox: Mailbox) -> None:
    """An address that was never confirmed may be a stranger's, so it is forgotten."""
    if mailbox.confirmed:
        Mailbox.objects.filter(pk=mailbox.pk).update(stopped=True)
    else:
        mailbox.delete()


@transaction.atomic
def offer_new_password(name_or_address: str) -> None:
    """Gives no sign of whether there is such an account."""
    named = Q(user__username__iexact=name_or_address) | Q(address__iexact=name_or_address)
    for mailbox in Mailbox.objects.filter(named, user__is_active=True).order_by("user"):
        invited = not mailbox.user.has_usable_password()
        if mailbox.confirmed or invited:
            with suppress(Refused):
                outbox.post_on_request(INVITATION if invited else RESET, mailbox, wake=False)
    # Also where nothing was posted, or the broker's delay would tell the two cases apart.
    transaction.on_commit(outbox.wake_sender)
