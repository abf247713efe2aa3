"""Each brood's marked fraction over its return years, strays, and tag age against scale age."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import groupby

from estimation.engine.details import as_details
from estimation.engine.registry import Analysis, Context, Output
from estimation.engine.tables import DATE, SPECIES, Column, Row, Table
from estimation.methods.estimates import Unavailable
from estimation.topics.cwt.returns import Head, SeasonTags, TagRelease
from estimation.topics.cwt.strays import STRAYS, stray_rows
from estimation.topics.fish.loading import years_of
from fieldforms.models.cwt import valid_tags

BROOD = Column("brood_year", "integer", "Brood year", "Return year less total age.", filter=True)
COUNTS = (
    Column("examined", "integer", "Examined", "Aged adults checked for an adipose clip.", "fish"),
    Column("clipped", "integer", "Clips", "Those without an adipose fin.", "fish"),
    Column("heads", "integer", "Heads", "Those sacrificed, with a lab result.", "fish"),
    Column("valid", "integer", "Valid tags", "Heads with a tag of this river's releases.", "tags"),
)
BROODS = Table(
    "cwt-broods",
    "Marked fraction by brood",
    "A row per species and brood: the share θ with a valid coded wire tag, over all return years.",
    (
        SPECIES,
        BROOD,
        Column("return_years", "integer", "Return years", "The years in which it was examined."),
        *COUNTS,
        Column("theta", "number", "θ", "The marked fraction, weighting each return year."),
        Column("theta_se", "number", "SE", "Of θ, by simulation."),
        Column("pooled_theta", "number", "Pooled θ", "With all years added up first."),
        Column("inverse", "number", "1/θ", "The fish that each tag stands for."),
        Column("inverse_se", "number", "SE", "Of 1/θ, by simulation."),
        Column("inverse_cv", "number", "CV", "Of 1/θ."),
        Column("note", "text", "Note", "Why a value is missing."),
    ),
)
RETURNS = Table(
    "cwt-returns",
    "Tagged adults by brood and age",
    "A row per species, brood, return year and age class.",
    (
        SPECIES,
        BROOD,
        Column("age", "text", "Age", "European notation, from scales."),
        Column("year_examined", "integer", "Year", "The return year.", filter=True),
        *COUNTS,
        Column("valid_fall", "integer", "Fall", "Valid tags applied in fall.", "tags"),
        Column("valid_spring", "integer", "Spring", "Valid tags applied in spring.", "tags"),
        Column("valid_share", "number", "Heads valid", "Valid tags over heads."),
        Column("clipped_share", "number", "Clipped", "Clips over fish examined."),
        Column("theta", "number", "Marked", "The product of those two shares."),
        Column("source", "text", "Source", "fish, or summary for a row that was typed in."),
    ),
)
HEADS = Table(
    "cwt-heads",
    "Heads and their tags",
    "A row per head taken this season: its origin, and its age by tag and by scale.",
    (
        SPECIES,
        DATE,
        Column("cinch", "text", "Cinch", "The number on the head's strap."),
        Column("tag_code", "text", "Tag code", "As the lab read it."),
        Column(
            "origin",
            "text",
            "Origin",
            "valid, stray, unlisted (no release has the code), no_valid_tag or pending.",
            filter=True,
        ),
        Column("release_site", "text", "Released at", "From the release's record."),
        Column("age", "text", "Scale age", "European notation."),
        Column("scale_age", "integer", "By scale", "Total age from the scale.", "years"),
        Column("tag_age", "integer", "By tag", "Return year less the tag's brood year.", "years"),
    ),
)
# A species, a brood, a return year and an age class.
Cell = tuple[str, int, int, str]
Releases = Mapping[str, TagRelease]
PARTS = ("examined", "clipped", "heads", "valid")


@dataclass
class TagDetails:
    # By species: this season's fish that were checked for a clip, but have no age.
    unaged: dict[str, int] = field(default_factory=dict)


def compute(context: Context) -> Output:
    years = {
        year: output.read(SeasonTags) for year, output in context.every_year("cwt_returns").items()
    }
    releases = {r.tag_code: r for found in years.values() for r in found.releases}
    own, year = years[context.season.year], context.season.year
    returns = _returns(years, releases)
    # Fish checked for clips on a river with no tagging are no reason for a table of zeros.
    tagged = {row["species"] for row in returns if row["clipped"] or row["source"] == "summary"}
    returns = [row for row in returns if row["species"] in tagged]
    broods = groupby(returns, lambda row: (row["species"], row["brood_year"]))
    heads = [_head_row(head, year, releases) for head in own.heads]
    unaged = {tally.species: tally.examined for tally in own.tallies if tally.age is None}
    tagged_here = {each.species for each in releases.values() if not each.other_stock}
    tagged_here |= {row["species"] for row in returns if row["valid"]}
    strays = [
        row
        for species in sorted({tally.species for tally in own.tallies})
        for row in stray_rows(species, own.tallies, heads, tagged_here=species in tagged_here)
    ]
    return Output(
        {
            STRAYS.name: strays,
            RETURNS.name: returns,
            BROODS.name: [_brood_row(*key, list(rows)) for key, rows in broods],
            HEADS.name: heads,
        },
        as_details(TagDetails(unaged)),
    )


def _origin(head: Head, releases: Releases) -> str:
    if head.tag_code and head.status in (None, "1"):
        release = releases.get(head.tag_code)
        return "unlisted" if release is None else "stray" if release.other_stock else "valid"
    return "pending" if head.status in (None, "1", "8") else "no_valid_tag"


def _head_row(head: Head, year: int, releases: Releases) -> Row:
    row: Row = {
        name: getattr(head, name) for name in ("species", "date", "cinch", "tag_code", "age")
    }
    row["origin"] = _origin(head, releases)
    row["scale_age"] = years_of(head.age) if head.age else None
    if head.tag_code and row["origin"] in ("valid", "stray"):
        release = releases[head.tag_code]
        row |= {"tag_age": year - release.brood_year, "release_site": release.release_site}
    return row


def _counted(years: Mapping[int, SeasonTags], releases: Releases) -> dict[Cell, Counter[str]]:
    cells: dict[Cell, Counter[str]] = defaultdict(Counter)
    for year, found in years.items():
        for species, age, examined, clipped in found.tallies:
            if age:
                cell = cells[species, year - years_of(age), year, age]
                cell.update(examined=examined, clipped=clipped)
        for head in found.heads:
            if head.age and (origin := _origin(head, releases)) != "pending":
                cell = cells[head.species, year - years_of(head.age), year, head.age]
                cell["heads"] += 1
                if head.tag_code and origin == "valid":
                    cell.update(("valid", str(releases[head.tag_code].stage)))
    return cells


def _returns(years: Mapping[int, SeasonTags], releases: Releases) -> list[Row]:
    """Summary rows stand in place of a year's own fish of that brood, so none counts twice."""
    rows: dict[Cell, Row] = {}
    for found in years.values():
        for typed in found.summaries:
            cell = (
                typed["species"],
                typed["brood_year"],
                typed["year_examined"],
                typed["age"] or "",
            )
            rows[cell] = {name: typed[name] for name in (*PARTS[:3], "valid_fall", "valid_spring")}
            rows[cell] |= {"valid": valid_tags(typed), "source": "summary"}
    typed_in = {cell[:3] for cell in rows}
    for cell, counts in _counted(years, releases).items():
        if cell[:3] not in typed_in:
            stages = {"valid_fall": counts["fall"], "valid_spring": counts["spring"]}
            rows[cell] = {name: counts[name] for name in PARTS} | stages | {"source": "fish"}
    for (species, brood, year, age), row in rows.items():
        row |= {"species": species, "brood_year": brood, "year_examined": year, "age": age or None}
        if row["examined"]:
            row["clipped_share"] = row["clipped"] / row["examined"]
        if row["examined"] and row["heads"]:
            row["valid_share"] = row["valid"] / row["heads"]
            row["theta"] = row["clipped_share"] * row["valid_share"]
    return [rows[cell] for cell in sorted(rows)]


def _brood_row(species: str, brood: int, rows: list[Row]) -> Row:
    from estimation.methods.marked_fraction import Returns, marked_fraction, pool, pooled_fraction

    years = tuple(
        pool([Returns(*(row[name] for name in PARTS)) for row in ages])
        for _, ages in groupby(rows, lambda row: row["year_examined"])
    )
    row: Row = {"species": species, "brood_year": brood, "return_years": len(years)}
    row |= pool(years)._asdict()
    try:
        found = marked_fraction(years)
    except Unavailable as why:
        return row | {"note": str(why)}
    row |= {"theta": found.theta.value, "theta_se": found.theta.se}
    row["pooled_theta"] = pooled_fraction(years)
    if found.inverse is None:
        return row | {"note": "No valid tag has been found, so 1/θ cannot be estimated."}
    row["inverse"] = found.inverse.value
    if found.inverse.se is None:
        return row | {"note": "Too few valid tags for a variance of 1/θ."}
    return row | {"inverse_se": found.inverse.se, "inverse_cv": found.inverse.se / row["inverse"]}


ANALYSIS = Analysis(
    "cwt",
    compute,
    (BROODS, RETURNS, HEADS, STRAYS),
    reads=("cwt_returns",),
    across=("cwt_returns",),
    order=70,
    version=2,
)
