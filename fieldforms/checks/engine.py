"""Runs the rules that a write concerns, and keeps the season's flags in step with them."""

import logging
from collections.abc import Callable, Collection, Iterable, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, TypeVar, cast
from uuid import UUID

from django.utils import timezone

from fieldforms.definitions import FORMS, Values
from fieldforms.models import Flag, Season
from fieldforms.services.changes import Entry, Touch
from fieldforms.services.entries import read_entries, season_records
from fieldforms.services.loaders import standing_flags

T = TypeVar("T")
logger = logging.getLogger(__name__)
# Past this many, reading all of a season's flags is cheaper than listing the scopes.
MOST_SCOPES_TO_LIST = 500


@dataclass(frozen=True)
class Finding:
    scope: str
    form: str
    message: str
    record_id: UUID | None = None
    date: str | None = None
    field: str = ""
    suggestion: Values | None = None
    # Tells apart several findings of one rule about one field, such as one for each species.
    detail: str = ""
    # The message's words before and after a name that people may change, such as a site's.
    around_name: tuple[str, str] | None = None

    def was_said_by(self, message: str) -> bool:
        """Whether a flag with that message is this finding, if under an earlier name."""
        if self.around_name is None:
            return message == self.message
        before, after = self.around_name
        return message.startswith(before) and message.endswith(after)

    @property
    def key(self) -> str:
        return f"{self.record_id or ''}|{self.field}|{self.detail}"


@dataclass(frozen=True)
class Rule:
    """`scopes` names what an entry bears on (itself, its day, its tag); `find` examines those.

    `find` is also given the entries just written, which spares a rule about one record a query.
    A costly rule may give `unaffected`, a quick test that a write changes none of its findings.
    """

    name: str
    title: str
    forms: Collection[str] | None
    scopes: Callable[[Entry], Iterable[str]]
    find: Callable[[Season, set[str], Sequence[Entry]], Iterable[Finding]]
    unaffected: Callable[[Season, Sequence[Touch]], bool] | None = None


RULES: dict[str, Rule] = {}
RecordCheck = Callable[[Entry, Season], Iterable[Finding]]
# Scopes by rule, and findings by rule, scope and key.
Examined = dict[str, set[str]]
Findings = dict[tuple[str, str, str], Finding]
_shared_reads: ContextVar[dict[str, Any]] = ContextVar("shared_reads")


def add_rule(rule: Rule) -> None:
    RULES[rule.name] = rule


def about(entry: Entry, message: str, scope: str | None = None, **details: Any) -> Finding:
    """A finding about one record."""
    date = entry.values.get("date")
    return Finding(scope or str(entry.id), entry.form.name, message, entry.id, date, **details)


def record_rule(
    name: str, title: str, forms: Collection[str] | None = None
) -> Callable[[RecordCheck], RecordCheck]:
    """Register a rule that looks at one counting record at a time; None means every form."""

    def register(check: RecordCheck) -> RecordCheck:
        def find(season: Season, scopes: set[str], written: Sequence[Entry]) -> Iterable[Finding]:
            return (found for entry in written if entry.counts for found in check(entry, season))

        add_rule(Rule(name, title, forms, lambda entry: [str(entry.id)], find))
        return check

    return register


def shared_reads() -> dict[str, Any]:
    """Where a rule leaves what it has read, for the other rules that check the same write."""
    return _shared_reads.get({})


def read_once(read: Callable[[Season], T], season: Season) -> T:
    """What `read` says of the season, asked once for all the records of a write."""
    reads, name = shared_reads(), f"{read.__module__}.{read.__qualname__}"
    if name not in reads:
        reads[name] = read(season)
    return cast(T, reads[name])


def run_checks(season: Season, touches: Sequence[Touch]) -> None:
    outer = _shared_reads.set({})
    try:
        _reconcile(season, *_examine(season, touches))
    finally:
        _shared_reads.reset(outer)


def _examine(season: Season, touches: Sequence[Touch]) -> tuple[Examined, Findings]:
    examined: Examined = {}
    findings: Findings = {}
    for rule in RULES.values():
        relevant = [t for t in touches if rule.forms is None or t.after.form.name in rule.forms]
        if not relevant:
            continue
        entries = [entry for t in relevant for entry in (t.before, t.after) if entry]
        written = list({touch.after.id: touch.after for touch in relevant}.values())
        try:
            if rule.unaffected and rule.unaffected(season, relevant):
                continue
            scopes = {scope for entry in entries for scope in rule.scopes(entry)}
            found = list(rule.find(season, scopes, written)) if scopes else []
        except (ArithmeticError, LookupError, TypeError, ValueError):
            # A fault in a rule must not cost the crew their entry.
            logger.exception("The rule %s failed on %s", rule.name, season)
            continue
        examined[rule.name] = scopes
        findings |= {(rule.name, f.scope, f.key): f for f in found if f.scope in scopes}
    return examined, findings


def recheck_season(season: Season) -> None:
    """Check every record again, as after a change of settings."""
    forms = [form for form in FORMS.values() if form.name in season.input_revisions]
    entries = (e for form in forms for e in read_entries(form, season_records(form, season)))
    run_checks(season, [Touch(None, entry) for entry in entries])


def _reconcile(season: Season, examined: Examined, findings: Findings) -> None:
    scopes = set().union(*examined.values())
    standing = standing_flags(season, scopes if len(scopes) <= MOST_SCOPES_TO_LIST else None)
    now, cleared = timezone.now(), []
    for pk, rule, scope, key, message, date in standing:
        if scope not in examined.get(rule, ()):
            continue
        # An acceptance covers the values that were seen: a new message needs a new look.
        if (rule, scope, key) in findings and findings[rule, scope, key].was_said_by(message):
            found = findings.pop((rule, scope, key))
            # A flag follows its record to a corrected date, since days are signed off one by one.
            if (found.date, found.message) != (date and date.isoformat(), message):
                Flag.objects.filter(pk=pk).update(date=found.date, message=found.message)
        else:
            cleared.append(pk)
    for start in range(0, len(cleared), MOST_SCOPES_TO_LIST):
        some = cleared[start : start + MOST_SCOPES_TO_LIST]
        Flag.objects.filter(pk__in=some).update(cleared_at=now)
    if not findings:
        return
    Flag.objects.bulk_create(
        Flag(
            season=season,
            rule=rule,
            scope=scope,
            key=key,
            form=finding.form,
            record_id=finding.record_id,
            date=finding.date,
            field=finding.field,
            message=finding.message,
            suggestion=finding.suggestion,
            raised_at=now,
        )
        for (rule, scope, key), finding in findings.items()
    )
