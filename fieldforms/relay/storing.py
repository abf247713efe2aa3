"""Writes a relayed day's entries, in place of its earlier edition."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from uuid import UUID, uuid4

from fieldforms.definitions import FORMS, Form, Values
from fieldforms.errors import Refused, describe_causes
from fieldforms.models import Season, Source, Version
from fieldforms.models.asl import Fish
from fieldforms.models.relay import DEVICE, RELAYED, RelayedDay, RelayedEntry
from fieldforms.relay.cells import cells_of, changed_cells
from fieldforms.relay.layout import TALLY, Section
from fieldforms.services.changes import VOIDED, Actor, Change, Outcome, Status
from fieldforms.services.cleaning import Cleaner
from fieldforms.services.entries import entry_at, season_records
from fieldforms.services.merging import as_edit, difference, edited
from fieldforms.services.revisions import mark_changed
from fieldforms.services.writing import apply_changes


class Fate(StrEnum):
    NEW = "new"
    CHANGED = "changed"
    SAME = "same"
    WITHDRAWN = "withdrawn"
    CONFLICT = "conflict"
    SYNCED = "synced"
    NO_RECORD = "no_record"


@dataclass
class Line:
    """One entry as a message gives it, and what became of it."""

    form: Form
    values: Values
    fate: Fate


def store_day(
    *, season: Season, actor: Actor, day: RelayedDay, rows: Iterable[tuple[Section, Values]]
) -> list[Line]:
    """Call it with the season locked. It raises Refused if any entry is impossible."""
    plan = _Plan(season, day)
    for section, row in rows:
        plan.add(section, row)
    plan.withdraw_the_rest()
    actor = replace(actor, source=Source.RELAY, device=DEVICE)
    # Voidings and then edits free their slots first.
    writes = sorted(plan.writes, key=lambda w: (not w.line.values[VOIDED], w.line.fate == Fate.NEW))
    outcomes = apply_changes(season=season, actor=actor, changes=[each.change for each in writes])
    for write, outcome in zip(writes, outcomes, strict=True):
        if outcome.status == Status.INVALID:
            raise _refusal(write.line.form, outcome.errors)
        if outcome.status == Status.CONFLICT and not _is_settled(season, actor, write, outcome):
            write.line.fate = Fate.CONFLICT
        write.relayed.save()
    if writes:
        mark_changed(season, RELAYED)
    return plan.lines


@dataclass
class _Write:
    line: Line
    change: Change
    relayed: RelayedEntry


def _is_settled(season: Season, actor: Actor, write: _Write, outcome: Outcome) -> bool:
    """Of two records that swapped hours, the first finds its slot free at a second try."""
    again = Change(write.line.form, {}, write.change.record_id)
    apply_changes(season=season, actor=actor, changes=[again])
    assert outcome.conflict_id
    return season.conflicts.get(pk=outcome.conflict_id).settled_at is not None


def _refusal(form: Form, causes: Mapping[str, str]) -> Refused:
    return Refused(f"A {form.label.lower()} in it cannot be stored. {describe_causes(causes)}")


def _has_held(versions: Sequence[Version], wanted: Values, among: Values | None = None) -> bool:
    """Whether each cell has had its wanted value, or been offered it. `among` narrows the cells."""
    states = [entry_at(version).editable() for version in versions]
    states += [edited(s, v.offered) for s, v in zip(states, versions, strict=True) if v.offered]
    never = [set(changed_cells(state, wanted)) for state in states]
    if among is not None:
        never.append(set(changed_cells(among, wanted)))
    return not set.intersection(*never)


class _Plan:
    def __init__(self, season: Season, day: RelayedDay) -> None:
        self.season, self.day = season, day
        self.lines: list[Line] = []
        self.writes: list[_Write] = []
        self._cleaner = Cleaner(season)
        unsynced = season.relayed_entries.filter(sender=day.sender, synced=False)
        stand_ins = unsynced.filter(date=day.date, base_version=0)
        self._stand_ins = {(each.form, each.key): each for each in stand_ins}
        self._keys: Counter[tuple[str, str]] = Counter()
        self._histories: dict[Form, list[list[Version]]] = {}

    def add(self, section: Section, row: Values) -> None:
        form = FORMS[section.form]
        raw = {name: row[name] for name in section.columns if name in form.fields}
        try:
            said = self._cleaner.clean(form, raw | {"date": self.day.date, VOIDED: row[VOIDED]})
        except Refused as refusal:
            raise _refusal(form, refusal.causes) from None
        blank = form.blank() | {VOIDED: False}
        line = Line(form, edited({name: blank[name] for name in said}, said), Fate.SYNCED)
        self.lines.append(line)
        if row["version"]:
            self._edit(line, row["record"] or "", row["version"])
            return
        # Two surveys of one stream are told apart by their order.
        place = "|".join(str(line.values[name]) for name in section.key)
        self._keys[form.name, place] += 1
        last_fish = row.get("last_fish") or ""
        if not self._has_synced(line, last_fish):
            self._stand_in(line, f"{place}|{self._keys[form.name, place]}", last_fish)

    def withdraw_the_rest(self) -> None:
        for relayed in self._stand_ins.values():
            if not relayed.values[VOIDED]:
                line = Line(FORMS[relayed.form], relayed.values | {VOIDED: True}, Fate.WITHDRAWN)
                self.lines.append(line)
                self._write(line, relayed, relayed.values)

    def _stand_in(self, line: Line, key: str, last_fish: str) -> None:
        relayed = self._stand_ins.pop((line.form.name, key), None)
        if relayed:
            relayed.last_fish = last_fish
            line.fate = Fate.SAME if relayed.values == line.values else Fate.CHANGED
            self._write(line, relayed, relayed.values)
            return
        record_id = uuid4()
        relayed = self._new(line, key=key, record_id=record_id, last_fish=last_fish)
        line.fate = Fate.NEW
        self.writes.append(_Write(line, Change(line.form, line.values, record_id), relayed))

    def _edit(self, line: Line, id_start: str, number: int) -> None:
        """The crew has changed a record that the server has."""
        found = self._ids(line.form, id_start)
        history = Version.objects.filter(form=line.form.name, number__gte=number)
        versions = list(history.filter(record_id__in=found))
        if len(found) != 1 or not versions or self.season.moves_out.filter(record_id=found[0]):
            line.fate = Fate.NO_RECORD
            return
        base = entry_at(versions[0]).editable()
        edits = self.season.relayed_entries.filter(sender=self.day.sender, record_id=found[0])
        relayed = edits.first() or self._new(line, record_id=found[0], synced=True)
        if relayed.synced and _has_held(versions[1:], line.values, among=base):
            return
        follows_earlier = relayed.base_version == number
        before = relayed.values if follows_earlier else {name: base[name] for name in line.values}
        relayed.base_version = number
        stored = entry_at(versions[-1]).editable()
        news = (
            changed_cells(before, line.values).items() & changed_cells(stored, line.values).items()
        )
        relayed.awaited = as_edit(cells_of(relayed.awaited) | dict(news))
        relayed.date, relayed.synced = self.day.date, not relayed.awaited
        line.fate = Fate.SAME if before == line.values else Fate.CHANGED
        self._write(line, relayed, before)

    def _new(self, line: Line, **columns: object) -> RelayedEntry:
        day = {"season": self.season, "date": self.day.date, "sender": self.day.sender}
        return RelayedEntry(**day, form=line.form.name, values=line.values, **columns)

    def _write(self, line: Line, relayed: RelayedEntry, before: Values) -> None:
        """As an edit of what was said before, so that it merges with a biologist's correction."""
        edit = difference(before, line.values)
        change = Change(line.form, edit, relayed.record_id, base_values=before)
        relayed.values = line.values
        self.writes.append(_Write(line, change, relayed))

    def _ids(self, form: Form, start: str) -> list[UUID]:
        ids = season_records(form, self.season).values_list("pk", flat=True)
        return [each for each in ids if each.hex.startswith(start)]

    def _has_synced(self, line: Line, last_fish: str) -> bool:
        if line.form.name == TALLY:
            return bool(self._ids(Fish.form, last_fish))
        return any(_has_held(versions, line.values) for versions in self._history(line.form))

    def _history(self, form: Form) -> list[list[Version]]:
        """The versions of each record that has had this date, and that no message made."""
        if form not in self._histories:
            versions = Version.objects.filter(season=self.season, form=form.name)
            dated = versions.filter(values__date=self.day.date.isoformat()).values("record_id")
            by_record = defaultdict(list)
            for version in versions.filter(record_id__in=dated):
                by_record[version.record_id].append(version)
            own = [each for each in by_record.values() if each[0].source != Source.RELAY]
            self._histories[form] = own
        return self._histories[form]
