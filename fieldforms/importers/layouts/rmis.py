"""Releases and recoveries in the Pacific Salmon Commission's exchange format (RMIS)."""

import datetime
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

from fieldforms.definitions import Values
from fieldforms.errors import Refused
from fieldforms.fish_kinds import RMIS_LENGTH_TYPES, RMIS_SPECIES, YEAR, serial_key
from fieldforms.importers.cells import Cells, code_in
from fieldforms.importers.fish_cells import SEXES, code
from fieldforms.importers.form_tables import by_serial
from fieldforms.importers.job import Job
from fieldforms.importers.layout import FileInput, Layout, Option, Proposal, add_layout
from fieldforms.importers.layouts.forms import OTHER_YEARS
from fieldforms.importers.reader import Column, Shape
from fieldforms.importers.report import WARNING
from fieldforms.importers.table import Row
from fieldforms.importers.vocabulary import MEANINGS
from fieldforms.kinds import Text, Whole, shown
from fieldforms.models import Season
from fieldforms.models.cwt import JUVENILES, CwtHead, CwtRecovery, CwtRelease
from fieldforms.services.changes import Entry
from fieldforms.services.past_series import river_key
from fieldforms.species import CATALOGUE, species_code

SPECIES = {str(number): species for species, number in RMIS_SPECIES.items()}
LENGTH_CODES = {str(number): name for name, number in RMIS_LENGTH_TYPES.items()}
MARK = Whole(0, 9999)
CLIPPED_MARKS = range(5000, 6000)
FIRST_FALL_MONTH = 8
GROUPS = ("cwt_1st_mark", "cwt_2nd_mark", "non_cwt_1st_mark", "non_cwt_2nd_mark")


def _species_code(text: str) -> str:
    return SPECIES.get(code(text)) or species_code(text)


RELEASES = Shape(
    [
        Column("tag_code", ("tag_code_or_release_id",)),
        Column("species"),
        Column("brood_year"),
        *(
            Column(name, required=False)
            for name in (
                "record_code",
                "first_release_date",
                "last_release_date",
                "rearing_type",
                "release_location_code",
                "release_location_name",
                "comments",
                *(f"{group}{part}" for group in GROUPS for part in ("", "_count")),
            )
        ),
    ],
    harmless=MEANINGS.keys() - {"species"},
    species_of=_species_code,
)
RECOVERY = CwtRecovery.form.fields
MARKS = ("recorded_mark", "sampled_mark")
READ_APART = {"species", "recovery_date", *MARKS}
NAMES_IN_5_0 = {"estimated_number": ("number_cwt_estimated",)}
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
ID_AS_DATE = re.compile(rf"{_MONTH}-\d+|\d+-{_MONTH}(-\d+)?|\d+/\d+/\d+", re.IGNORECASE)
DAMAGED_IDS = (
    "Recovery IDs that a spreadsheet has turned into dates. They match no head and cannot be sent "
    "back to RMIS: if you need them, import a download that no spreadsheet has saved"
)
RECOVERIES = Shape(
    [
        Column("run_year"),
        *(
            Column(name, NAMES_IN_5_0.get(name, ()), required=field.required)
            for name, field in RECOVERY.items()
        ),
    ],
    harmless=MEANINGS.keys() - {"species"},
    species_of=_species_code,
)


def _species(row: Row) -> str:
    text = code(row.required("species", Text()))
    species = _species_code(text)
    if species not in CATALOGUE:
        raise row.bad(f"{shown(text)} is not a species code from 1 to 6.", "species")
    return species


def _day(row: Row, column: str) -> datetime.date | None:
    """None too for the format's partial dates, YYYY and YYYYMM."""
    text = code_in(row, column) or ""
    if re.fullmatch(r"(19|20)\d\d(0[1-9]|1[0-2])?", text):
        return None
    if re.fullmatch(r"\d{8}", text):
        with suppress(ValueError):
            return datetime.date.fromisoformat(text)
    return row.date(column)


def _is_at(row: Row, kind: str, places: list[str]) -> bool:
    """Whether the row's location has one of these words in its name, or starts its code."""
    name = river_key(row.text(f"{kind}_location_name") or "")
    location = _spaced(row.text(f"{kind}_location_code") or "")
    return any(
        f" {river_key(place)} " in f" {name} " or location.startswith(_spaced(place))
        for place in places
    )


def _spaced(location: str) -> str:
    """Version 5.0 has ^ where 4.1 had a space."""
    return location.lower().replace("^", " ")


def _clipped(row: Row, groups: tuple[str, ...]) -> int | None:
    """Marks have four digits, and 5xxx is an adipose clip: `500` was 0500, and is unclipped."""
    counts = [
        count if row.required(group, MARK) in CLIPPED_MARKS else 0
        for group in groups
        if (count := row.value(f"{group}_count", JUVENILES))
    ]
    return sum(counts) if counts else None


def read_releases(job: Job) -> Iterator[Proposal]:
    season, table = job.season(), job.table(job.files["file"][0], RELEASES)
    cells, station = Cells(job, table), season.station
    places, own = job.options["location"] or [station.name, station.code], set()

    def propose(row: Row) -> Proposal | None:
        if (row.text("record_code") or "").upper() == "N":
            job.report.skip(row, "a release without tags")
            return None
        first, last = _day(row, "first_release_date"), _day(row, "last_release_date")
        site = row.text("release_location_name") or row.text("release_location_code")
        values = {
            "tag_code": cells.value(row, "tag_code", CwtRelease.form.fields["tag_code"], season),
            "species": _species(row),
            "brood_year": row.required("brood_year", YEAR),
            "first_date": first,
            "last_date": last,
            "clipped": _clipped(row, GROUPS),
            "tagged": _clipped(row, GROUPS[:2]),
            "other_stock": not _is_at(row, "release", places) if site else None,
            "release_site": site,
            "comment": row.text("comments"),
        }
        # Wild fish are let go as they are tagged; a hatchery's may have been tagged a year before.
        if (row.text("rearing_type") or "").upper() == "W" and (day := first or last):
            stage = "fall" if day.month >= FIRST_FALL_MONTH else "spring"
            values |= {"year_tagged": day.year, "stage": stage}
        if not values["other_stock"]:
            own.add(site or "No location")
        return Proposal(season, CwtRelease.form, values, [row])

    yield from job.each(table, propose)
    for site in sorted(own):
        job.report.note("Taken as this station's stock; the rest are strays", site, WARNING)
    if not own:
        item = f"No release location matches {shown(places[0])}. Name yours with --location."
        job.report.note("Every release is taken as another stock's", item, WARNING)


def read_recoveries(job: Job) -> Iterator[Proposal]:
    table, named = job.table(job.files["file"][0], RECOVERIES), job.options["year"]
    cells, years = Cells(job, table), set()
    cells.in_millimetres("length")
    heads: dict[Season, dict[str, list[Entry]]] = {}
    plain = [name for name in table.columns if name in RECOVERY.keys() - READ_APART]
    ids = Counter(map(_written_id, table.rows))

    def propose(row: Row) -> list[Proposal]:
        years.add(year := row.required("run_year", YEAR))
        if named not in (None, year) and job.options["other_years"] != "import":
            job.report.skip(row, f"of {year}, not {named}", WARNING)
            return []
        season, day = job.season(year), _day(row, "recovery_date")
        values = {name: cells.value(row, name, RECOVERY[name], season) for name in plain}
        written = f"{day:%Y%m%d}" if day else code(row.required("recovery_date", Text()))
        values |= {"species": _species(row), "recovery_date": written}
        for name in MARKS:
            mark = row.value(name, MARK)
            values[name] = None if mark is None else f"{mark:04}"
        for name in ("reporting_agency", "recovery_id", "tag_status"):
            row.required(name, Text())
        values["reporting_agency"] = values["reporting_agency"].upper()
        if values["tag_status"] == "1" and not values.get("tag_code"):
            raise row.bad("A tag that was read (status 1) needs its code.", "tag_code")
        if ID_AS_DATE.fullmatch(values["recovery_id"]):
            # Several IDs may have become one date, and each is still a recovery.
            if ids[_written_id(row)] > 1:
                parts = (values["recovery_id"], written, values.get("tag_code"))
                values["recovery_id"] = " ".join(filter(None, parts))
            item = f"{row.place('recovery_id')}: kept as {shown(values['recovery_id'])}"
            job.report.note(DAMAGED_IDS, item, WARNING)
            return [Proposal(season, CwtRecovery.form, values, [row])]
        if season not in heads:
            heads[season] = by_serial(CwtHead.form, season, "cinch")
        head = _head(job, row, season, values, day, heads[season])
        return [Proposal(season, CwtRecovery.form, values, [row]), *filter(None, [head])]

    for proposals in job.each(table, propose):
        yield from proposals
    places = job.options["location"]
    if places and not any(_is_at(row, "recovery", places) for row in table.rows):
        item = f"No recovery's location name or code matches {', '.join(map(shown, places))}."
        job.report.note("No recovery became a head here", item, WARNING)
    if years and not job.seasons:
        listed = ", ".join(map(str, sorted(years)))
        raise Refused(f"{table.name} has no recoveries of {named}. Its run years are {listed}.")


def _written_id(row: Row) -> tuple[str | None, ...]:
    return tuple(map(row.text, ("reporting_agency", "run_year", "recovery_id")))


def _head(
    job: Job,
    row: Row,
    season: Season,
    recovery: Values,
    day: datetime.date | None,
    heads: dict[str, list[Entry]],
) -> Proposal | None:
    """The lab's reading for a head that is entered here, or a new head at the named locations."""
    key = serial_key(recovery["recovery_id"])
    reading = {name: recovery.get(name) for name in ("tag_status", "tag_code")}
    if found := heads.get(key):
        # A short cinch number may be another river's recovery ID by chance.
        same = (recovery["species"], str(day))
        found = [head for head in found if (head.values["species"], head.values["date"]) == same]
        if len(found) == 1:
            return Proposal(season, CwtHead.form, reading, [row], record_id=found[0].id)
        title = "Not matched to the head with that cinch number: check its date and species"
        job.report.note(title, row.place("recovery_id"), WARNING)
    elif day and _is_at(row, "recovery", job.options["location"]):
        values = {
            "cinch": recovery["recovery_id"],
            "date": day,
            "species": recovery["species"],
            "sex": SEXES.get((recovery.get("sex") or "").lower()),
        }
        if length_type := LENGTH_CODES.get(recovery.get("length_code") or ""):
            values |= {"length": recovery.get("length"), "length_type": length_type}
        return Proposal(season, CwtHead.form, values | reading, [row], key=key)
    return None


def _locations(help: str) -> Option:
    return Option("location", "This station's locations", Text(), help, many=True)


add_layout(
    Layout(
        "rmis-releases",
        "RMIS releases",
        "Tag codes from the coastwide database, which tell this stock's tags from strays.",
        read_releases,
        files=(FileInput("file", "Releases", positional=True),),
        options=(_locations("A name or the start of a code. Blank means the station's name."),),
        order=60,
        fit=lambda sample: sample.fit(RELEASES, typical=("record_code", "cwt_1st_mark")),
    )
)
add_layout(
    Layout(
        "rmis-recoveries",
        "RMIS recoveries",
        "Recoveries from the coastwide database. They give your heads their tag codes.",
        read_recoveries,
        files=(FileInput("file", "Recoveries", positional=True),),
        options=(
            _locations("Recoveries at this name, or start of a code, also become heads here."),
            OTHER_YEARS,
        ),
        year_optional=True,
        order=61,
        fit=lambda sample: sample.fit(RECOVERIES, certain=True),
    )
)
