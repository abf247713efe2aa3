"""Sonar recordings and their targets, by bank."""

import zipfile
import zlib
from collections.abc import Iterator, Sequence

from fieldforms.errors import Refused
from fieldforms.importers.files import Upload, check_size, is_workbook, open_zip
from fieldforms.importers.fitting import LayoutFit, Sample, Strength
from fieldforms.importers.job import Job
from fieldforms.importers.layout import FileInput, Layout, Option, Proposal, add_layout
from fieldforms.importers.report import WARNING
from fieldforms.importers.sonar_files import COMPILED, Recording, program_of, read_recordings
from fieldforms.importers.table import heading_key
from fieldforms.kinds import Text, shown
from fieldforms.models import SiteKind
from fieldforms.models.sonar import OVERRUN, SonarRecording, write_targets
from fieldforms.protocol.tower import TowerSettings
from fieldforms.services.sonar_banks import banks_of, has_reported

READ_IN_A_ZIP = (".txt", ".csv", ".tsv", ".xlsx")
MOST_FILES = 100_000
MISFILED = "In one bank's folder, but seemingly another's: counted where they were found"
SILENT = "No sonar estimate until these banks report, or “Banks in use” leaves them out"
UNLISTED = "Stored, but in no estimate: the setting “Banks in use” leaves these banks out"


class Banks:
    """The banks that the user named, and the text that marks each one's folders."""

    def __init__(self, job: Job) -> None:
        given = [[part.strip() for part in each.partition("=")] for each in job.options["bank"]]
        self.by_text: dict[str, str] = {}
        for name, _, text in given:
            if not heading_key(name):
                raise Refused({"bank": "Write a bank as NAME or NAME=TEXT."})
            site = job.site(job.season(), SiteKind.SONAR_BANK, name)
            # One bank with no text takes every recording.
            sought = heading_key(text or (name if len(given) > 1 else ""))
            if self.by_text.setdefault(sought, site) != site:
                raise Refused({"bank": f"{shown(text or name)} is given for two banks."})

    def named_in(self, name: str) -> set[str]:
        found = [text for text in self.by_text if text in heading_key(name)]
        return {self.by_text[t] for t in found if not any(t != o and t in o for o in found)}

    def of(self, recording: Recording) -> str | None:
        """The nearest folder that names one bank decides; failing that, the file's name."""
        folders = [path.split("/")[-2::-1] for path in (recording.path, recording.source)]
        for name in (*folders[0], *folders[1], recording.name):
            if len(banks := self.named_in(name)) == 1:
                return banks.pop()
        return None


def _unpacked(job: Job, uploads: Sequence[Upload]) -> Iterator[Upload]:
    for upload in uploads:
        if not upload.is_zip or is_workbook(upload):
            yield upload
            continue
        with open_zip(upload) as archive:
            yield from _members(job, upload, archive)


def _members(job: Job, upload: Upload, archive: zipfile.ZipFile) -> Iterator[Upload]:
    members = [member for member in archive.infolist() if not member.is_dir()]
    if len(members) > MOST_FILES:
        raise Refused(f"{upload.name} holds over {MOST_FILES:,} files. Split it up.")
    for done, member in enumerate(members):
        folder, _, name = f"{upload.name}/{member.filename}".replace("\\", "/").rpartition("/")
        if name.startswith(".") or not name.lower().endswith(READ_IN_A_ZIP):
            job.report.note("Files that were not read", f"{folder}/{name}")
            continue
        check_size(name, member.file_size)
        try:
            content = archive.read(member)
        except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError):
            cause = "is damaged or has a password. Zip the files again."
            raise Refused(f"{upload.name}: {name} {cause}") from None
        job.progress(done, len(members))
        yield Upload(name, content, folder=folder)


def read(job: Job) -> Iterator[Proposal]:
    season, banks = job.season(), Banks(job)
    block = TowerSettings.of(season).period_minutes
    first_seen: dict[tuple[str, str], str] = {}
    reported = set()
    for upload in _unpacked(job, job.files["file"]):
        for recording in read_recordings(job, upload):
            site, rows = banks.of(recording), recording.rows
            if site is None:
                folder = recording.path.rpartition("/")[0][-120:]
                cause = f"The folder “{folder}” names no one bank of: {', '.join(banks.by_text)}."
                job.report.reject(rows, str(rows[0].bad(cause)))
                continue
            reported.add(site)
            targets = write_targets(recording.targets)
            # Two banks' files may share a name, but not also the same fish.
            twin = (
                recording.targets and first_seen.setdefault((recording.name, targets), site) != site
            )
            named = banks.named_in(recording.name)
            if twin or (named and site not in named):
                _warn(job, MISFILED, recording)
            _warn_of_gaps(job, recording, block)
            start = recording.start and recording.start.isoformat()
            values = {"site": site, "date": recording.date, "time": start, "targets": targets}
            values |= {"minutes": recording.minutes, "file": recording.name[-255:]}
            values["first_mark"] = recording.first_mark and recording.first_mark.isoformat()
            key = f"{site}|{recording.date}|{start or recording.name}"
            yield Proposal(season, SonarRecording.form, values, rows, key)
    if not job.report.tables:
        raise Refused("The zip holds no sonar files (.txt or .csv).")
    _warn_of_banks(job, reported)


def _warn_of_banks(job: Job, reported: set[str]) -> None:
    season = job.season()
    # Setting up a bank may have changed its settings.
    season.refresh_from_db(fields=["protocol"])
    needed = banks_of(season, expected=reported)
    for bank in needed:
        if bank.code not in reported and not has_reported(season, bank):
            job.report.note(SILENT, bank.name, WARNING)
    for code in sorted(reported - {bank.code for bank in needed}):
        job.report.note(UNLISTED, code, WARNING)


def _warn(job: Job, title: str, recording: Recording) -> None:
    for row in recording.rows:
        job.report.note(title, f"{row.place()}: {recording.name}", WARNING)


def _warn_of_gaps(job: Job, recording: Recording, block: int) -> None:
    if recording.start is None:
        _warn(job, "No start time: stored, but they cover no block", recording)
    elif recording.minutes is not None and recording.minutes > block * OVERRUN:
        _warn(job, f"Well over {block} minutes: stored, but in no daily estimate", recording)
    elif recording.minutes is not None and recording.minutes < block / 2:
        _warn(job, f"Under half of {block} minutes, yet counted as a whole block", recording)
    if recording.undirected:
        item = f"{recording.name}: {recording.undirected}"
        job.report.note("Marks with no direction (??), which are not counted", item, WARNING)
    if any(length is None for length, _ in recording.targets):
        _warn(job, "With targets that have no length, and so are not counted", recording)


def fit(sample: Sample) -> LayoutFit | None:
    if program := program_of(sample.text):
        return LayoutFit(Strength.CERTAIN, f"it is laid out as {program} writes its marks")
    if sample.upload.is_zip and not is_workbook(sample.upload):
        return LayoutFit(Strength.POSSIBLE, "it is a zip, as only sonar files may be")
    return sample.fit(COMPILED, certain=True)


add_layout(
    Layout(
        "sonar",
        "Sonar files",
        "Marked targets: a compiled table, or ARISFish and Echotastic text files, loose or zipped.",
        read,
        files=(
            FileInput(
                "file",
                "Files",
                "Also text files and zips. Zip over 100 files, or any whose folders tell the bank.",
                positional=True,
                many=True,
            ),
        ),
        options=(
            Option(
                "bank",
                "Bank",
                Text(200),
                "The bank's name. For several, NAME=TEXT, with TEXT from each one's folder name.",
                required=True,
                many=True,
            ),
        ),
        order=20,
        fit=fit,
        by_species=False,
    )
)
