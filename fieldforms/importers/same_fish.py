"""Tells which of a file's fish are already stored.

Like rows in two files are different fish, unless the files are plainly one (see `rosters`).
"""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any
from uuid import UUID

from fieldforms.definitions import Values
from fieldforms.importers import spellings
from fieldforms.importers.files import Upload
from fieldforms.importers.job import Job
from fieldforms.importers.layout import Option, Proposal
from fieldforms.importers.report import INFO, WARNING
from fieldforms.importers.rosters import (
    Comparison,
    Roster,
    cell_digest,
    core_of,
    digest,
    later_columns,
)
from fieldforms.importers.table import FileTable, Row, column_letter
from fieldforms.importers.vocabulary import column_key
from fieldforms.kinds import Choice
from fieldforms.models import Season, Version
from fieldforms.models.asl import Fish
from fieldforms.models.imports import FishFile, Import
from fieldforms.services.entries import entry_at

LIKE_ROWS = Option(
    "like_rows",
    "Rows like an earlier file's are",
    Choice({"same": "The same fish", "new": "Different fish"}),
    "Left blank, they are the same fish only if the file is plainly the same one.",
)
SAME_FILE = "Taken as a file that was imported before, saved again or extended"
DIFFERENT = (
    "Like rows of another file, but taken as different fish. "
    "If they are the same, import with --like-rows same instead"
)
LEFT_BEHIND = "Fish of the earlier file that this one lacks stay stored"
AGAIN = "This file was imported before, but read otherwise, so its fish may be stored twice"

Caught = tuple[Row, Values]


def propose_fish(
    job: Job, upload: Upload, season: Season, fish: Sequence[Caught]
) -> list[Proposal]:
    """For one table's fish of one season. A row may stand for several."""
    if not fish:
        return []
    sha = hashlib.sha256(upload.content).hexdigest()
    roster = _roster(job, sha, upload, season, fish)
    if not _recognise(job, season, roster, fish):
        _warn_if_imported(job, sha, season)
    job.rosters[season].append(roster)
    job.after_storing.append(lambda done: roster.to_store(batch=done, season=season).save())
    return [
        Proposal(season, Fish.form, values, (row,), own_id=own_id)
        for (row, values), own_id in zip(fish, roster.ids, strict=True)
    ]


def _roster(job: Job, sha: str, upload: Upload, season: Season, fish: Sequence[Caught]) -> Roster:
    table = fish[0][0].table
    sheet = table.name.removeprefix(upload.name)
    fingerprint = hashlib.sha256(f"{sha}{sheet}".encode()).hexdigest()
    seen: Counter[str] = Counter()
    places, ids = [], []
    for row, values in fish:
        place = f"{row.line}/{values['event']}/{values['species']}"
        seen[place] += 1
        places.append(digest(f"{place}/{seen[place]}"))
        named = f"{season.station.code}/{season.year}/{fingerprint}/{place}/{seen[place]}"
        ids.append(UUID(bytes=hashlib.sha256(named.encode()).digest()[:16], version=5))
    every = [values for _, values in fish]
    extras = later_columns(every)
    for name, at in _unread(table).items():
        extras[name] = [cell_digest(row.cells[at]) for row, _ in fish]
    return Roster(table.name, fingerprint, ids, list(map(core_of, every)), places, extras)


def _unread(table: FileTable) -> dict[str, int]:
    """Row numbers under no heading are left out: sorting the file changes them."""
    read, found = set(table.columns.values()), {}
    for at, heading in enumerate(table.headings):
        cells = [row.cells[at] for row in table.rows[:100]]
        is_index = not heading and (at == 0 or spellings.is_numbering(cells))
        if at not in read and not is_index:
            found[column_key(heading) or column_letter(at)] = at
    return found


def _recognise(job: Job, season: Season, roster: Roster, fish: Sequence[Caught]) -> int:
    """Give the fish that are already stored their records' ids. Returns how many those are."""
    ours, told = list(range(len(fish))), job.options.get(LIKE_ROWS.name)
    taken: set[UUID] = set()
    doubts: dict[int, tuple[str, str]] = {}
    for earlier in _earlier_files(job, season):
        theirs = [at for at, record in enumerate(earlier.ids) if record not in taken]
        pairs: dict[int, int] = {}
        if earlier.fingerprint == roster.fingerprint:
            by_place = {earlier.places[at]: at for at in theirs}
            pairs = {
                at: by_place[roster.places[at]] for at in ours if roster.places[at] in by_place
            }
        elif theirs and told != "new":
            compared = Comparison(roster, ours, earlier, theirs)
            if compared.alike and (told == "same" or compared.is_one_file()):
                pairs = compared.alike
                _say_same(job, roster, earlier, len(pairs), len(theirs), len(ours))
            else:
                level = WARNING if 2 * len(compared.alike) > min(len(ours), len(theirs)) else INFO
                doubts = dict.fromkeys(compared.alike, (earlier.name, level)) | doubts
        for at, other in pairs.items():
            roster.ids[at] = earlier.ids[other]
            taken.add(earlier.ids[other])
        ours = [at for at in ours if at not in pairs]
        if not ours:
            break
    for row, (name, level) in {fish[at][0]: doubts[at] for at in ours if at in doubts}.items():
        job.report.note(DIFFERENT, f"{row.place()} is like a row of {name}", level)
    return len(taken)


def _say_same(
    job: Job, roster: Roster, earlier: Roster, paired: int, theirs: int, ours: int
) -> None:
    item = f"{paired:,} fish of {roster.name} are those of {earlier.name}."
    if roster.name == earlier.name:
        job.report.note(SAME_FILE, item)
    else:
        job.report.note(SAME_FILE, f"{item} If they are other fish, add --like-rows new.", WARNING)
    if paired < min(theirs, ours) and paired >= 0.75 * theirs:
        item = (
            f"{theirs - paired:,} of {earlier.name}. A corrected row is a new fish: if rows were "
            "corrected, undo both imports and import this file alone."
        )
        job.report.note(LEFT_BEHIND, item, WARNING)


def _earlier_files(job: Job, season: Season) -> Iterator[Roster]:
    yield from reversed(job.rosters[season])
    files = FishFile.objects.filter(season=season, batch__undone_at=None)
    for pk in files.order_by("-pk").values_list("pk", flat=True):
        yield Roster.stored(files.get(pk=pk))
    yield from _from_history(season)


def _from_history(season: Season) -> Iterator[Roster]:
    """What imports that left no roster wrote: those of the first release, or of another server."""
    imports = season.imports.all()
    passed_over = {
        *imports.exclude(undone_at=None).values_list("pk", flat=True),
        *imports.filter(fish_files__season=season).values_list("pk", flat=True),
    }
    versions = Version.objects.filter(season=season, form=Fish.form.name, batch__isnull=False)
    versions = versions.filter(action__in=(Version.Action.CREATED, Version.Action.UNVOIDED))
    batches: dict[Any, list[Version]] = defaultdict(list)
    for version in versions.exclude(batch__in=passed_over).order_by("revision").iterator(2000):
        batches[version.batch].append(version)
    for written in batches.values():
        fish = [entry_at(version).values for version in written]
        ids = [version.record_id for version in written]
        yield Roster(written[0].device, "", ids, list(map(core_of, fish)), [], later_columns(fish))


def _warn_if_imported(job: Job, sha: str, season: Season) -> None:
    earlier = Import.objects.filter(seasons=season, undone_at=None).only("files", "options", "at")
    for done in earlier:
        same_rows = (done.options.get("where") or []) == job.options["where"]
        if same_rows and any(file["sha256"] == sha for file in done.files):
            picked = (done.options.get("species"), job.options["species"])
            if None in picked or picked[0] == picked[1]:
                item = f"{done.file_names}, on {done.at:%Y-%m-%d}. If that was wrong, undo it."
                job.report.note(AGAIN, item, WARNING)
