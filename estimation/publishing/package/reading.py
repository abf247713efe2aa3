"""Opens a package, checks it against its checksums, and compares a season with it."""

import csv
import hashlib
import io
import math
import zipfile
import zlib
from collections.abc import Collection, Iterable, Iterator
from itertools import zip_longest
from typing import Any

from estimation.engine.registry import result_tables
from estimation.engine.results import Results
from estimation.engine.tables import Row
from estimation.publishing.exports.writers import csv_cell, csv_text
from estimation.publishing.package.logs import read_json
from fieldforms.errors import Refused
from fieldforms.importers.files import MEGABYTE, Upload, open_zip
from fieldforms.kinds import shown
from fieldforms.models import Season
from fieldforms.models.releases import Release
from fieldforms.services.photos import MOST_A_SEASON

FORMAT = "upriver-season"
FORMAT_VERSION = 1
DESCRIPTOR = "datapackage.json"
CHECKSUMS = "SHA256SUMS"
MOST_FILES = 1000 + MOST_A_SEASON
# Room for a season's photos. A page takes no more than it does of any other upload.
MOST_PACKAGE_BYTES = 300 * MEGABYTE
MOST_CELL_CHARACTERS = 10_000_000
# Another processor, or another order of summing, moves the last digits.
TOLERANCE = 1e-9
# A fit's number, and whether it has been found stale yet, belong to one installation.
LOCAL = {"fit", "stale"}
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, OSError)


class Package:
    """Nothing is unpacked to disk, and only files whose checksums agree are ever read."""

    def __init__(self, upload: Upload) -> None:
        self.name, self.content = upload.name, upload.content
        if not upload.is_zip:
            raise Refused(f"{self.name} is not a zip file. Give the package as it was exported.")
        self._zip = open_zip(upload)
        members = self._zip.namelist()
        # Unpacked and zipped again, it may lie in a folder.
        tops = [name for name in members if name.rpartition("/")[2] == CHECKSUMS]
        if not tops or len(members) > MOST_FILES:
            raise Refused(f"{self.name} is not an Upriver package: it has no {CHECKSUMS}.")
        self._folder = min(tops, key=len).removesuffix(CHECKSUMS)
        self.paths = self._verified(set(members))
        descriptor = self.json(DESCRIPTOR)
        about = descriptor.get("upriver") if isinstance(descriptor, dict) else None
        if not isinstance(about, dict) or about.get("format") != FORMAT:
            raise Refused(f"{self.name} is not an Upriver package.")
        if about.get("format_version") != FORMAT_VERSION:
            raise Refused(f"{self.name} comes from a newer Upriver. Upgrade this one to read it.")
        self.about: dict[str, Any] = about

    def _verified(self, members: set[str]) -> set[str]:
        paths = set()
        try:
            with self._zip.open(self._folder + CHECKSUMS) as sums:
                lines = sums.read(MOST_FILES * 400).decode(errors="replace").splitlines()
            for expected, _, path in (line.partition("  ") for line in lines if line.strip()):
                if path in paths or self._folder + path not in members:
                    raise Refused(f"{self.name} lacks {shown(path)}, or lists it twice.")
                with self._zip.open(self._folder + path) as file:
                    digest = hashlib.file_digest(file, "sha256")  # type: ignore[call-overload]
                if digest.hexdigest() != expected:
                    raise Refused(
                        f"{self.name}: {shown(path)} does not match its checksum, so it has been "
                        "changed or damaged. Use the package as it was exported."
                    )
                paths.add(path)
        except _DAMAGE:
            raise Refused(f"{self.name} is damaged, or needs a password.") from None
        return paths

    def _open(self, path: str) -> Any:
        if path not in self.paths:
            raise Refused(f"{self.name} lacks {path}.")
        return self._zip.open(self._folder + path)

    def file(self, path: str, most_bytes: int) -> bytes:
        with self._open(path) as file:
            content: bytes = file.read(most_bytes + 1)
        if len(content) > most_bytes:
            raise Refused(f"{self.name}: {path} is larger than Upriver writes it.")
        return content

    def json(self, path: str) -> Any:
        try:
            with self._open(path) as file:
                return read_json(file.read())
        except (ValueError, RecursionError) as error:
            raise Refused(f"{self.name}: {path} is not JSON ({error}).") from None

    def rows(self, path: str, *, optional: bool = False) -> Iterator[dict[str, str]]:
        if optional and path not in self.paths:
            return
        csv.field_size_limit(max(csv.field_size_limit(), MOST_CELL_CHARACTERS))
        with io.TextIOWrapper(self._open(path), "utf-8-sig", newline="") as text:
            reader = csv.reader(text)
            try:
                names = next(reader, [])
                for cells in reader:
                    yield dict(zip(names, map(csv_text, cells), strict=True))
            except (ValueError, csv.Error):
                where = f"{self.name}: {path}, line {reader.line_num}"
                raise Refused(f"{where} is not a row of this table.") from None

    def site_codes(self) -> set[str]:
        return {row["code"] for row in self.rows("season/sites.csv")}

    def agrees(self, path: str, rows: Iterable[Row], columns: Collection[str]) -> bool:
        """Whether the file holds these rows, in those of the columns that it has."""
        return all(
            theirs is not None
            and ours is not None
            and all(_same(theirs[name], ours.get(name)) for name in columns if name in theirs)
            for theirs, ours in zip_longest(self.rows(path, optional=True), rows)
        )

    def results_unlike(self, season: Season) -> list[str]:
        """The names of the season's stored result tables that differ from the package's."""
        results = Results(season)
        return [
            name
            for name, (_, table) in result_tables().items()
            if not self.agrees(f"results/{name}.csv", results.rows(table), {*table.names} - LOCAL)
        ]


def package_of(release: Release) -> Package:
    content = bytes(release.files.get(export="package").content)
    return Package(Upload(f"release {release.number}", content))


def _same(text: str, value: Any) -> bool:
    if isinstance(value, float):
        try:
            return math.isclose(float(text), value, rel_tol=TOLERANCE, abs_tol=TOLERANCE)
        except ValueError:
            return False
    return text == ("" if value is None else csv_text(str(csv_cell(value))))
