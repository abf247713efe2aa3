"""A biologist's review: accepting flags, and signing off days."""

import datetime
import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from uuid import uuid4

from django.db.models import Count, QuerySet
from django.utils import timezone

from fieldforms.definitions import FORMS, Form
from fieldforms.errors import Refused
from fieldforms.models import Flag, Season, State, Version
from fieldforms.models.signoffs import DaySignoff
from fieldforms.services.changes import Actor
from fieldforms.services.entries import season_records
from fieldforms.services.revisions import locked, mark_changed
from fieldforms.services.writing import save_record


def open_flags(season: Season) -> QuerySet[Flag]:
    return season.flags.filter(cleared_at=None, accepted_at=None)


def accept_flags(*, season: Season, actor: Actor, flag_ids: Iterable[int], note: str) -> int:
    """Let the flagged values stand. Returns how many of the flags were still open."""
    if not note.strip():
        raise Refused({"note": "Say why the value stands, for whoever reads the dataset later."})
    with locked(season):
        flags = open_flags(season).filter(pk__in=flag_ids)
        accepted = flags.update(accepted_at=timezone.now(), accepted_by=actor.author, note=note)
        if accepted:
            mark_changed(season, "review")
    return accepted


def reopen_flag(*, season: Season, flag: Flag) -> None:
    with locked(season):
        season.flags.filter(pk=flag.pk).update(accepted_at=None, accepted_by="", note="")
        mark_changed(season, "review")


def apply_suggestion(*, season: Season, actor: Actor, flag: Flag) -> None:
    with locked(season):
        if not (flag.suggestion and open_flags(season).filter(pk=flag.pk).exists()):
            raise Refused("The record has changed since this was suggested.")
        save_record(
            season=season,
            actor=actor,
            form=FORMS[flag.form],
            record_id=flag.record_id,
            values=flag.suggestion,
            reason=flag.message,
        )


@dataclass
class ReviewDay:
    date: datetime.date
    records: Counter[str] = field(default_factory=Counter)
    fingerprint: str = ""
    open_flags: int = 0
    open_conflicts: int = 0
    signoff: DaySignoff | None = None

    @property
    def signed(self) -> bool:
        return self.signoff is not None and self.signoff.fingerprint == self.fingerprint

    @property
    def clean(self) -> bool:
        return not (self.open_flags or self.open_conflicts)


def dated_forms(season: Season) -> list[Form]:
    """The crews' forms that have a date and have been used this season."""
    used = (form for form in FORMS.values() if form.name in season.input_revisions)
    return [form for form in used if form.on_tablet and "date" in form.fields]


def review_days(season: Season) -> dict[datetime.date, ReviewDay]:
    """Each day that has records, in order."""
    days: dict[datetime.date, ReviewDay] = {}
    marks = defaultdict(list)
    disputes = Counter(season.conflicts.filter(settled_at=None).values_list("record_id", flat=True))
    for form in dated_forms(season):
        records = season_records(form, season).exclude(date=None)
        for date, pk, version, state in records.values_list("date", "pk", "version", "state"):
            if state != State.VOIDED or pk in disputes:
                day = days.setdefault(date, ReviewDay(date))
                day.records[form.name] += state == State.ACTIVE
                day.open_conflicts += disputes[pk]
                marks[date].append(f"{pk}:{version}")
    flags = dict(open_flags(season).order_by().values_list("date").annotate(Count("id")))
    signoffs = {signoff.date: signoff for signoff in DaySignoff.counting(season)}
    for date, day in days.items():
        day.fingerprint = hashlib.sha256(" ".join(sorted(marks[date])).encode()).hexdigest()[:32]
        day.open_flags, day.signoff = flags.get(date, 0), signoffs.get(date)
    return dict(sorted(days.items()))


def sign_off(
    *, season: Season, actor: Actor, fingerprints: dict[datetime.date, str], note: str = ""
) -> None:
    """Sign days as they stood when the biologist saw them, all or none."""
    with locked(season):
        days = review_days(season)
        for date, fingerprint in fingerprints.items():
            day = days.get(date)
            if day is None or day.fingerprint != fingerprint:
                raise Refused(
                    f"The records of {date} have just changed. Look again before signing."
                )
            if day.open_conflicts:
                raise Refused(f"Settle the conflicts of {date} before signing it.")
            save_record(
                season=season,
                actor=actor,
                form=DaySignoff.form,
                record_id=day.signoff.pk if day.signoff else uuid4(),
                values={"date": date, "fingerprint": fingerprint, "note": note},
            )


def signature_of(signoff: DaySignoff) -> Version:
    return Version.objects.get(record_id=signoff.pk, form=signoff.form.name, number=signoff.version)
