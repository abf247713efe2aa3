"""Takes in pasted text: gathers each day's messages, and stores the days that are whole."""

import datetime
from collections import defaultdict
from dataclasses import dataclass, field
from enum import StrEnum

from django.db import transaction
from django.utils import timezone

from fieldforms.errors import Refused
from fieldforms.models import Season
from fieldforms.models.relay import RelayedDay
from fieldforms.relay.messages import Message, Unread, read_messages
from fieldforms.relay.storing import Line, store_day
from fieldforms.relay.unpacking import unpack
from fieldforms.services.changes import Actor
from fieldforms.services.revisions import locked, require_open

MOST_CHARACTERS = 50_000


class DayStatus(StrEnum):
    STORED = "stored"
    WAITING = "waiting"
    REPEATED = "repeated"
    OUTDATED = "outdated"
    REFUSED = "refused"


@dataclass
class ReceivedDay:
    date: datetime.date
    edition: int
    status: DayStatus
    lines: list[Line] = field(default_factory=list)
    # The numbers of the messages that it is waiting for.
    missing: list[int] = field(default_factory=list)
    cause: str = ""


@dataclass
class Received:
    days: list[ReceivedDay]
    unread: list[Unread]


def receive(*, season: Season, actor: Actor, text: str, preview: bool = False) -> Received:
    """A damaged message holds up no other. A preview does all the same, and keeps none of it."""
    if len(text) > MOST_CHARACTERS:
        raise Refused({"text": f"Paste at most {MOST_CHARACTERS:,} characters at a time."})
    found = list(read_messages(text, season.station.code, season.year))
    if not found:
        raise Refused({"text": "There is no message in this text."})
    editions = defaultdict(list)
    for each in found:
        if isinstance(each, Message):
            editions[each.date, each.sender, -each.edition].append(each)
    with locked(season):
        require_open(season)
        # The newest edition first, so that an older one beside it is never stored.
        days = [_receive_day(season, actor, editions[key]) for key in sorted(editions)]
        transaction.set_rollback(preview)
    season.refresh_from_db()
    return Received(days, [each for each in found if isinstance(each, Unread)])


def _receive_day(season: Season, actor: Actor, messages: list[Message]) -> ReceivedDay:
    first = messages[0]
    received = ReceivedDay(first.date, first.edition, DayStatus.STORED)
    known = list(season.relayed_days.filter(date=first.date, sender=first.sender))
    if any(each.edition > first.edition and not each.missing for each in known):
        received.status = DayStatus.OUTDATED
        return received
    new = RelayedDay(
        season=season,
        date=first.date,
        sender=first.sender,
        edition=first.edition,
        parts=[None] * first.parts,
    )
    day = next((each for each in known if each.edition == first.edition), new)
    was_whole = not day.missing
    try:
        with transaction.atomic():
            _add_parts(day, messages)
            if was_whole:
                received.status = DayStatus.REPEATED
                return received
            day.author, day.at = actor.author, timezone.now()
            day.save()
            if day.missing:
                received.status, received.missing = DayStatus.WAITING, day.missing
                return received
            sites = list(season.station.sites.values_list("code", flat=True))
            rows = unpack([number for part in day.parts for number in part], sites)
            received.lines = store_day(season=season, actor=actor, day=day, rows=rows)
    except Refused as refusal:
        received.status, received.cause = DayStatus.REFUSED, str(refusal)
    return received


def _add_parts(day: RelayedDay, messages: list[Message]) -> None:
    for each in messages:
        if len(day.parts) != each.parts or day.parts[each.part - 1] not in (None, each.numbers):
            raise Refused(
                "Two different messages claim to be the same one. Ask the crew to change an entry "
                "of that day and send it again."
            )
        day.parts[each.part - 1] = each.numbers
