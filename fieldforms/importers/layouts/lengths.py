"""Past sex and length samples of any rivers, and tethered fish measured by sonar and by hand."""

from collections.abc import Iterable
from typing import Any

from fieldforms.definitions import Field
from fieldforms.fish_kinds import LENGTH, SEX, YEAR
from fieldforms.importers.fish_cells import SEXES, UNKNOWN_SEXES
from fieldforms.importers.fish_columns import SHAPE as FISH
from fieldforms.importers.fish_lengths import LENGTHS, length_scale, millimetres
from fieldforms.importers.fitting import LayoutFit, Sample, Strength, fit_of
from fieldforms.importers.job import Job
from fieldforms.importers.layout import FileInput, Layout, Proposal, Scope, add_layout
from fieldforms.importers.reader import Column, Shape
from fieldforms.importers.report import WARNING
from fieldforms.importers.series import store_samples
from fieldforms.importers.spellings import word
from fieldforms.importers.table import Row
from fieldforms.importers.vocabulary import read_species
from fieldforms.kinds import Real, Species, Text, shown
from fieldforms.models.past_series import SeriesKind
from fieldforms.services.past_series import Key, river_key

SHORTEST_ADULT = 200
TETHERED_LENGTH = Real(100, LENGTH.high)
GROUP = ("river", "species", "year")
SAMPLES = Shape(
    [
        Column("river", ("stream", "station")),
        Column("species"),
        Column("year"),
        Column("sex"),
        Column("length", tuple(key for key, kind in LENGTHS.items() if kind in (None, "mef"))),
    ],
    harmless=("time", "count type"),
)
PAIRS = Shape(
    [Column("sonar length", ("sonar length mm",)), Column("true length", ("true length mm",))]
)


def read_lengths(job: Job) -> Iterable[Proposal]:
    table = job.table(job.files["file"][0], SAMPLES)
    samples: dict[Key, tuple[dict[str, list[Any]], list[Row]]] = {}
    # Thousands of rows share a river, species and year, which are then read only once.
    keys: dict[tuple[str, ...], Key] = {}
    positions = [table.columns[name] for name in GROUP]
    scale = length_scale(table, "length")

    def read(row: Row) -> None:
        spelled = tuple(row.cells[index] for index in positions)
        key = keys.get(spelled) or keys.setdefault(spelled, _key(row))
        length = millimetres(row, "length", scale)
        if length is None:
            job.report.skip(row, "no length")
        elif not LENGTH.low <= length <= LENGTH.high:
            job.report.skip(row, "an impossible length", WARNING)
        else:
            if length < SHORTEST_ADULT:
                title = f"Under {SHORTEST_ADULT} mm: stored, but too short for an adult"
                job.report.note(title, f"{row.place('length')}: {length:g}", WARNING)
            by_sex, rows = samples.setdefault(key, ({}, []))
            by_sex.setdefault(_sex(job, row), []).append(round(length))
            rows.append(row)

    list(job.each(table, read))
    store_samples(job, SeriesKind.LENGTHS, samples)
    for river in sorted({key.place for key in samples}):
        years = {key.year for key in samples if key.place == river}
        job.report.note("Rivers", f"{river.title()}: {min(years)} to {max(years)}")
    return ()


def fit_lengths(sample: Sample) -> LayoutFit | None:
    """Only a file with no more of each fish than this layout keeps."""
    table, fish = sample.table(SAMPLES), sample.table(FISH)
    if table is None or fish is None or fish.columns.keys() & {"date", "age", "tag", "event"}:
        return None
    return fit_of(table, SAMPLES, Strength.CERTAIN if table.has("river") else Strength.POSSIBLE)


def _key(row: Row) -> Key:
    river = river_key(row.required("river", Text(50)))
    if not river:
        raise row.bad("This is not a river's name.", "river")
    try:
        name = read_species(row.required("species", Text()))
    except ValueError as error:
        raise row.bad(str(error), "species") from None
    return Key(river, name, row.required("year", YEAR))


def _sex(job: Job, row: Row) -> str:
    text = (row.text("sex") or "unknown").lower()
    sex = SEXES.get(text) or SEXES.get(word(text))
    if sex is None and word(text) not in UNKNOWN_SEXES:
        job.report.note("Sex taken as unknown", f"{row.place('sex')}: {shown(text)}", WARNING)
    return sex or "unknown"


def read_pairs(job: Job) -> Iterable[Proposal]:
    table, rows = job.table(job.files["file"][0], PAIRS), []

    def read(row: Row) -> list[float]:
        pair = [row.required(column.name, TETHERED_LENGTH) for column in PAIRS.columns]
        rows.append(row)
        return pair

    key, pairs = Key(job.station().code, "", 0), list(job.each(table, read))
    store_samples(job, SeriesKind.TETHERED, {key: ({"pairs": pairs}, rows)} if pairs else {})
    return ()


add_layout(
    Layout(
        "lengths",
        "Past lengths",
        "Sex and length samples of past years, from any rivers, for telling species apart.",
        read_lengths,
        files=(
            FileInput("file", "Samples", "River, species, year, sex and length.", positional=True),
        ),
        scope=Scope.ANY,
        order=72,
        fit=fit_lengths,
        template=lambda species: [
            Field("river", "River", Text(), required=True),
            Field("species", "Species", Species(), required=True),
            Field("year", "Year", YEAR, required=True),
            Field("sex", "Sex", SEX),
            Field("length", "Length, mid-eye to fork", LENGTH, unit="mm"),
        ],
    )
)
add_layout(
    Layout(
        "tethered",
        "Tethered fish",
        "Lengths measured both by sonar and by hand, to calibrate the sonar's.",
        read_pairs,
        files=(FileInput("file", "Pairs", "Sonar length and true length in mm.", positional=True),),
        scope=Scope.STATION,
        order=73,
        fit=lambda sample: sample.fit(PAIRS, certain=True),
        by_species=False,
        template=lambda species: [
            Field(column.name, column.name.capitalize(), TETHERED_LENGTH, required=True, unit="mm")
            for column in PAIRS.columns
        ],
    )
)
