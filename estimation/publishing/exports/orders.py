"""From what a user asks for to the bytes of a file, the same for the page, API and command."""

import io
import re
import zipfile
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from estimation.engine import registry
from estimation.publishing.exports.registry import Export, Order, Shelf
from fieldforms.errors import Refused
from fieldforms.kinds import is_blank, shown
from fieldforms.models import Season, Station
from fieldforms.models.releases import ReleaseFile
from fieldforms.models.stations import Stage

CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "json": "application/json",
    "geojson": "application/geo+json",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    "html": "text/html; charset=utf-8",
    "zip": "application/zip",
    "pdf": "application/pdf",
    "svg": "image/svg+xml",
    "png": "image/png",
}


class NotReady(Refused):
    """The same request will succeed once a worker has caught up."""


@dataclass(frozen=True)
class File:
    name: str
    pieces: Iterable[bytes]
    # A release's own bytes, to which nothing may be added.
    stored: bool = False

    def may_be_marked(self, order: Order) -> bool:
        """Whether it can take the byte-order mark without which Excel misreads accents."""
        return order.format == "csv" and order.export.marked and not self.stored


def seasons_in(station: Station, years: str) -> list[Season]:
    """`2025`, `2019,2023`, `2015-2025` or `all`. A span may have gaps; a named year must exist."""
    by_year = {season.year: season for season in station.seasons.order_by("year")}
    kept = {year for year, season in by_year.items() if season.stage != Stage.SUMMARY}
    wanted = set()
    for part in years.replace(" ", "").lower().split(","):
        span = re.fullmatch(r"([0-9]{4})(?:[-–]([0-9]{4}))?", part)
        if part == "all":
            wanted |= kept
        elif span is None:
            raise Refused(f"{shown(part)} is not a year, a span such as 2015-2025, or “all”.")
        elif span[2]:
            wanted |= {year for year in kept if int(span[1]) <= year <= int(span[2])}
        elif int(span[1]) in by_year:
            wanted.add(int(span[1]))
        else:
            raise Refused(f"{station} has no {span[1]} season.")
    if not wanted:
        raise Refused(f"{station} has no season in {shown(years)}.")
    return [by_year[year] for year in sorted(wanted)]


def make_order(
    *, export: Export, seasons: list[Season], kind: str | None, options: Mapping[str, str | None]
) -> Order:
    kind = kind or export.formats[0]
    if kind not in export.formats:
        raise Refused(f"{export.name} comes as {' or '.join(export.formats)}, not {shown(kind)}.")
    if len(seasons) > 1 and not export.many_seasons:
        raise Refused(f"{export.name} is made for one season at a time.")
    given = {name: str(value).strip() for name, value in options.items() if not is_blank(value)}
    known = [option.name for option in export.options]
    for name in given.keys() - set(known):
        offered = f" It takes: {', '.join(known)}." if known else ""
        raise Refused(f"The {export.name} export is not by {shown(name).strip('“”')}.{offered}")
    return Order(export, seasons, kind, given)


def require_fresh(order: Order) -> None:
    """Refuses while a fast analysis is behind the records. Slow ones give their last run."""
    installed, names = registry.analyses(), order.export.analyses
    needed = [installed[name] for name in (installed if names is None else names)]
    for results in order.every_results if needed else ():
        if any(each.queue == "fast" and results.is_stale(each) for each in needed):
            failures = "; ".join(f"{name}: {error}" for name, error in results.failures.items())
            if failures:
                raise Refused(f"The estimates could not be brought up to date ({failures}).")
            raise NotReady("The estimates are being brought up to date. Try again in a moment.")


def produce(order: Order) -> File:
    require_fresh(order)
    return File(order.file_name(), order.export.produce(order))


def released(order: Order, number: int | None = None) -> File | None:
    """The stored file of the release named, or of a final season's own. None if it is made anew."""
    season, export = order.season, order.export
    plain = len(order.seasons) == 1 and not order.options
    if number is None and not (plain and export.in_release and season.is_final):
        return None
    if not plain:
        raise Refused("A release is downloaded as it was stored: one season, with no filters.")
    wanted = season.last_release if number is None else number
    release = season.releases.filter(number=wanted).first() if 0 < wanted < 2**31 else None
    if release is None:
        raise Refused(f"{season} has no release {wanted}.")
    if release.built_at is None:
        raise NotReady(f"Release {wanted} is still being written. Try again in a moment.")
    files = ReleaseFile.objects.filter(release=release)
    name = order.file_name(f"release {wanted}")
    if file := files.filter(export=export.name, format=order.format).first():
        return File(name, [bytes(file.content)], stored=True)
    if number is None:
        return None
    if order.format == "csv" and (package := files.filter(export="package").first()):
        archive = zipfile.ZipFile(io.BytesIO(package.content))
        if (member := path_in_package(export)) in archive.namelist():
            return File(name, [archive.read(member)], stored=True)
    raise Refused(f"Release {wanted} holds no {export.name}.{order.format}. Its tables are CSV.")


def path_in_package(export: Export) -> str:
    folder = {Shelf.RECORDS: "records", Shelf.RESULTS: "results"}.get(export.shelf, "season")
    return f"{folder}/{export.name}.csv"
