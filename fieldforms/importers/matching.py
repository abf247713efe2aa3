"""Decides what a proposed record means for what is stored.

An import fills blanks and replaces what imports wrote. What a person entered always stands.
"""

import json
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any
from uuid import UUID, uuid5

from fieldforms.definitions import Form, Values
from fieldforms.errors import Refused
from fieldforms.importers.layout import Proposal
from fieldforms.importers.report import WARNING, Fate, Report
from fieldforms.importers.table import BadRow, FileTable
from fieldforms.kinds import shown
from fieldforms.models import Season, Source, State, Version
from fieldforms.services.changes import VOIDED, Change, Entry
from fieldforms.services.cleaning import Cleaner
from fieldforms.services.entries import entry_at, read_entries, season_records
from fieldforms.services.merging import Cell, as_edit, difference, edited, merge

# Record ids are derived from this, so changing it would import every old file afresh.
_NAMESPACE = UUID("6f1d0c0e-53b7-4a0b-9d55-0b6a5f3c8e21")
KEPT = "Left as a person entered them, though the file differs"
REPLACED = "Values replaced"
OVERTAKEN = "Left alone, because they were corrected after the export"
PROPOSALS_BETWEEN_PULSES = 2000


@dataclass(frozen=True, slots=True)
class Step:
    proposal: Proposal
    change: Change
    fate: Fate


def describe(form: Form, values: Values) -> str:
    names = form.slot or [name for name in ("date", "time") if name in form.fields]
    where = (f"{form.fields[name].label.lower()} {values[name]}" for name in names)
    return f"{form.label} ({', '.join(where)})" if names else form.label


def reject(report: Report, proposal: Proposal, causes: Iterable[tuple[str, str]]) -> None:
    row = proposal.rows[0]
    messages = (str(row.bad(cause, proposal.columns.get(name, name))) for name, cause in causes)
    report.reject(proposal.rows, " ".join(messages))


def _cells(values: Values) -> dict[Cell, Any]:
    cells: dict[Cell, Any] = {}
    for name, value in values.items():
        if isinstance(value, dict):
            cells |= {(name, key): count for key, count in value.items() if count is not None}
        elif value is not None:
            cells[name, None] = value
    return cells


class Matcher:
    """For one form in one season, which is locked."""

    def __init__(
        self, season: Season, form: Form, report: Report, restate: Callable[[Values], Values]
    ) -> None:
        self.form, self.report, self.restate = form, report, restate
        self.cleaner = Cleaner(season)
        self.blank = self.cleaner.blank(form)
        self.namespace = uuid5(_NAMESPACE, f"{season.station.code}/{season.year}/{form.name}")
        self.stored = {e.id: e for e in read_entries(form, season_records(form, season))}
        self.holders = {entry.slot: entry for entry in self.stored.values() if entry.slot}
        self.histories = self._histories_with_people(season)
        self.seen: Counter[tuple[FileTable, str]] = Counter()
        self.firsts: dict[str | UUID, Proposal] = {}

    def steps(self, proposals: Sequence[Proposal], pulse: Callable[[], None]) -> Iterator[Step]:
        for done, proposal in enumerate(proposals):
            if done % PROPOSALS_BETWEEN_PULSES == 0:
                pulse()
            try:
                if proposal.base:
                    step = self._correct(proposal, proposal.base)
                elif proposal.record_id:
                    entry = self.stored[proposal.record_id]
                    step = self._edit(proposal, self._given(proposal), entry)
                else:
                    step = self._step(proposal, self._given(proposal))
            except Refused as refusal:
                reject(self.report, proposal, refusal.causes.items())
            else:
                if step:
                    yield step

    def _given(self, proposal: Proposal) -> Values:
        given = {name: value for name, value in proposal.values.items() if value is not None}
        return self.cleaner.clean(self.form, given)

    def _histories_with_people(self, season: Season) -> dict[UUID, list[Version]]:
        versions = Version.objects.filter(season=season, form=self.form.name)
        by_people = versions.exclude(source=Source.IMPORT).values("record_id")
        histories = defaultdict(list)
        for version in versions.filter(record_id__in=by_people).order_by("revision"):
            histories[version.record_id].append(version)
        return dict(histories)

    def _step(self, proposal: Proposal, values: Values) -> Step | None:
        whole = edited(self.blank, values)
        slot = self.form.slot_of(whole)
        identity = slot or proposal.key or proposal.own_id
        if not identity:
            # Two records may be alike in every value, so each repeat in a file is one more.
            content = json.dumps(
                {k: v for k, v in whole.items() if v != self.blank[k]}, sort_keys=True
            )
            table = proposal.rows[0].table
            self.seen[table, content] += 1
            identity = f"{content}#{self.seen[table, content]}"
        if identity in self.firsts:
            self._repeat(proposal, whole, self.firsts[identity])
            return None
        self.firsts[identity] = proposal
        record_id = proposal.own_id or uuid5(self.namespace, str(identity))
        own, holder = self.stored.get(record_id), self.holders.get(slot or "")
        if own and not self._undone(own):
            if own.counts and own.slot == slot:
                return self._edit(proposal, values, own)
            what = "moved" if own.counts else "voided" if own.state == State.VOIDED else "contested"
            self._keep(proposal, f"{describe(self.form, whole)} was {what} after it was imported.")
            self._settle(proposal, Fate.KEPT)
            return None
        if holder:
            return self._edit(proposal, values, holder)
        edit = difference(own.editable(), {**whole, VOIDED: False}) if own else values
        return Step(proposal, Change(self.form, edit, record_id), Fate.ADDED)

    def _undone(self, entry: Entry) -> bool:
        history = self.histories.get(entry.id)
        return entry.state == State.VOIDED and (not history or history[-1].source == Source.IMPORT)

    def _repeat(self, proposal: Proposal, whole: Values, first: Proposal) -> None:
        if whole != edited(self.blank, self._given(first)):
            name = describe(self.form, whole)
            cause = f"{name} is also in {first.rows[0].place()}, with other values."
            if heading := proposal.rows[0].differs_from(first.rows[0]):
                cause += f" They also differ under {shown(heading)}, which is not read."
            raise Refused(cause)
        try:
            proposal.rows[0].check_repeats(first.rows[0], describe(self.form, whole))
        except BadRow as problem:
            self.report.reject(proposal.rows, str(problem))
            return
        for row in proposal.rows:
            self.report.skip(row, "repeats an earlier row", WARNING)

    def _edit(self, proposal: Proposal, values: Values, entry: Entry) -> Step | None:
        stored = _cells(self.restate(entry.values))
        wanted = {cell: v for cell, v in _cells(values).items() if stored.get(cell) != v}
        history = self.histories.get(entry.id, []) if wanted else []
        entered = self._entered_by_people(history)
        # Whoever tallied a species up and down has also spoken for its net count.
        tallied = {species for _, species in entered if species}
        disputed = {cell for cell in wanted if cell in entered or cell[1] in tallied}
        if disputed:
            self._keep(proposal, self._compare(entry, stored, wanted, disputed))
            # Half of a sheet's hour beside half of a crew's would be neither's count.
            theirs = history[0].source != Source.IMPORT
            wanted = {cell: v for cell, v in wanted.items() if not (theirs or cell in disputed)}
        if not wanted:
            self._settle(proposal, Fate.KEPT if disputed else Fate.UNCHANGED)
            return None
        if replaced := wanted.keys() & stored.keys():
            comparison = self._compare(entry, stored, wanted, replaced)
            self.report.note(REPLACED, f"{proposal.rows[0].place()}: {comparison}", WARNING)
        return self._change(proposal, entry, as_edit(wanted))

    def _correct(self, proposal: Proposal, base: Entry) -> Step | None:
        """What was edited in an exported table, unless that was also changed here since."""
        entry, edit = self.stored[base.id], self.cleaner.clean(self.form, proposal.values)
        now = entry.editable()
        merged = merge(base=base.editable(), current=now, edit=edit)
        stored, wanted = _cells(now), _cells(edited(now, edit))
        differing = {cell for cell in stored | wanted if stored.get(cell) != wanted.get(cell)}
        since = [v for v in self.histories.get(base.id, []) if v.number > base.version]
        # A value that was changed and then put back has been ruled on, though it looks untouched.
        overtaken = merged.disputed or differing & self._entered_by_people(since, base.values)
        if not differing:
            self._settle(proposal, Fate.UNCHANGED)
            return None
        item = f"{proposal.rows[0].place()}: {self._compare(entry, stored, wanted, differing)}"
        if overtaken:
            self.report.note(OVERTAKEN, item, WARNING)
            self._settle(proposal, Fate.KEPT)
            return None
        step = self._change(proposal, entry, difference(now, merged.values))
        self.report.note(REPLACED, item, WARNING)
        return step

    def _change(self, proposal: Proposal, entry: Entry, edit: Values) -> Step:
        after = edited(entry.editable(), edit)
        slot = None if after[VOIDED] else self.form.slot_of(after)
        if slot != entry.slot and entry.state != State.CONTESTED:
            if slot in self.holders:
                raise Refused(f"There is already another {describe(self.form, after).lower()}.")
            self.holders.pop(entry.slot or "", None)
            if slot:
                self.holders[slot] = replace(entry, values=after)
        return Step(proposal, Change(self.form, edit, entry.id), Fate.CHANGED)

    def _entered_by_people(self, history: list[Version], start: Values | None = None) -> set[Cell]:
        """The cells that a person was the last to set or clear."""
        theirs: set[Cell] = set()
        before = _cells(start or {})
        for version in history:
            after = _cells(self.restate(entry_at(version).values))
            changed = {cell for cell in before | after if before.get(cell) != after.get(cell)}
            theirs = theirs - changed if version.source == Source.IMPORT else theirs | changed
            before = after
        return theirs

    def _compare(
        self, entry: Entry, stored: dict[Cell, Any], wanted: dict[Cell, Any], cells: set[Cell]
    ) -> str:
        parts = []
        for cell in sorted(cells, key=str):
            field = self.form.fields.get(cell[0])
            label = cell[1] or (field.label.lower() if field else cell[0])
            old, new = stored.get(cell, "blank"), wanted.get(cell, "blank")
            parts.append(f"{label} {old} stored, {new} in the file")
        return f"{describe(self.form, entry.values)}: {'; '.join(parts)}."

    def _keep(self, proposal: Proposal, message: str) -> None:
        self.report.note(KEPT, f"{proposal.rows[0].place()}: {message}", WARNING)
        self.report.settle(proposal.rows, Fate.KEPT)

    def _settle(self, proposal: Proposal, fate: Fate) -> None:
        self.report.records[fate] += 1
        self.report.settle(proposal.rows, fate)
