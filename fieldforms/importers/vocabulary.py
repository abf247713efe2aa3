"""The words that people head their columns with, and the names that they give to species."""

import re
from collections.abc import Iterable
from difflib import get_close_matches
from functools import lru_cache

from fieldforms.importers.spellings import is_missing, word
from fieldforms.importers.table import heading_key
from fieldforms.kinds import Species, shown
from fieldforms.species import CATALOGUE, species_code


def phrases(text: str) -> tuple[str, ...]:
    """A list that is written with commas."""
    return tuple(phrase.strip() for phrase in text.split(","))


DAY_OF_YEAR = phrases("day of year, doy, julian, julian day, julian date, jday, yday")
_COUNT = phrases(
    "count, daily count, fish count, passage, daily passage, net passage, net count, net upstream,"
    "daily total, daily estimate, estimate, number of fish, no of fish, num fish, n fish,"
    "number counted, fish counted, total count, weir count, daily escapement, counts"
)
_RIVER = phrases(
    "river, river name, stream, stream name, creek, waterbody, system, watershed, drainage,"
    "population, stock, station, weir, weir name, project, project name, count location, location,"
    "location name, site, site name, tributary, lake"
)
# By the name of a layout's column. Its own headings come first.
SYNONYMS = {
    "date": phrases(
        "obs date, observation date, sample date, survey date, count date, capture date,"
        "collection date, event date, date sampled, date observed, date surveyed, date counted,"
        "date collected, date captured, date caught, catch date, sampling date, passage date,"
        "date of survey, date of capture, date time, date and time, timestamp, local date time,"
        "obs date time, sample date time, dates, day"
    )
    + DAY_OF_YEAR,
    "time": phrases("obs time, time of day, sample time, capture time, passage time, local time"),
    "hour": phrases("hr, hour of day, start hour, hour start, hour beginning, time, start time"),
    "year": phrases(
        "run year, return year, sample year, survey year, spawn year, count year, season, yr"
    ),
    "species": phrases(
        "species name, common name, species code, species id, fish species, salmon species,"
        "species common name, spp, sp, spec, taxon, scientific name"
    ),
    "site": phrases("site name, site code"),
    "river": _RIVER,
    "count": _COUNT,
    "daily": _COUNT,
    "direction": phrases("dir, direction of travel, travel direction, fish direction, up/down"),
    "live": phrases(
        "live count, live adults, adults live, alive,"
        "live fish, number live, no live, total live, live total"
    ),
    "dead": phrases(
        "dead count, dead adults, carcasses,"
        "carcass count, dead fish, number dead, no dead, total dead,"
        "dead total"
    ),
    "clarity": phrases("water clarity, clarity code, clarity rating"),
    "crew": phrases("observer, observers, surveyor, surveyors, sampler, samplers, initials"),
    "comment": phrases("comments, notes, note, remarks"),
    "latitude": phrases("lat, decimal latitude, lat dd"),
    "longitude": phrases("lon, long, lng, decimal longitude, lon dd, long dd"),
}
# Tried last, because they often number the days beside a column that has the dates.
WEAK = ("day", *DAY_OF_YEAR)
UP = frozenset({"up", "upstream", "u", "us", "u/s"})
DOWN = frozenset({"down", "downstream", "d", "ds", "d/s", "dn"})
# What a row means depends on these. Each is found under any of its headings.
MEANINGS = {
    "species": ("species", *SYNONYMS["species"]),
    "direction": ("direction", *SYNONYMS["direction"]),
    "time": ("time", "hour", *SYNONYMS["time"], *SYNONYMS["hour"]),
    "river": _RIVER,
    "year": ("year", *SYNONYMS["year"]),
    "count type": phrases(
        "count type, weir count type, type of count, data type, count method, observation type,"
        "estimate type, maturity, life stage, stage, live/dead, live or dead, size class"
    ),
}

# A hint at how to fill in a column, as in `Date (mm/dd/yy)` or `Sex (M/F)`. A unit is no hint.
_HINT = re.compile(
    r"[(\[]\s*([mdy]{1,4}([-/. ][mdy]{1,4}){1,2}|yyyy(mmdd)?|hh?:?mm(:?ss)?|24 ?(h|hr|hour)s?"
    r"|m ?(/|,|or) ?f( ?[/,] ?u)?|y(es)? ?(/|or) ?no?|\d ?[-–] ?\d\d?|#|n|no\.?|fish)\s*[)\]]",
    re.IGNORECASE,
)


@lru_cache(maxsize=16384)
def column_key(heading: str) -> str:
    """What headings are matched by. `% dead` is not `dead`, and `Fish #` is not `fish`."""
    plain = _HINT.sub("", heading).replace("%", "percent")
    return heading_key(re.sub(r"(?i)^fish\s*#$", "fish no", plain))


def words_in(text: str) -> list[str]:
    """`ChenaKing_2025` has the words chena, king and 2025."""
    return [each.lower() for each in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+", text)]


_MEANING_OF = {column_key(text): name for name, texts in MEANINGS.items() for text in texts}


def meaning_of(heading: str) -> str | None:
    return _MEANING_OF.get(column_key(heading))


# Beyond the catalogue's own. The last few are in no catalogue, and a season may list them.
SPECIES_WORDS = {
    "chinook": phrases("chin, chnk, chk, kings, tshawytscha"),
    "sockeye": phrases("sock, sox, reds, nerka"),
    "coho": phrases("silvers, kisutch"),
    "pink": phrases("pinks, humpies, humpback, gorbuscha"),
    "chum": phrases("chums, keta"),
    "steelhead": phrases("sthd, sth, stlhd, steelhead trout"),
    "dolly_varden": phrases("dolly, dollies, dolly varden char, malma"),
    "other": phrases("others, other fish, other species"),
    "rainbow_trout": phrases("rainbow, rbt"),
    "cutthroat_trout": phrases("cutthroat"),
    "grayling": phrases("arctic grayling"),
    "pike": phrases("northern pike"),
    "lamprey": phrases("pacific lamprey"),
    "atlantic_salmon": phrases("salmo salar"),
    "sheefish": phrases("inconnu"),
    "shad": phrases("american shad"),
    "sucker": phrases("suckers"),
} | dict.fromkeys(
    phrases(
        "whitefish, bull_trout, brown_trout, brook_trout, lake_trout, sea_trout, arctic_char,"
        "kokanee, burbot, cisco, eulachon, sturgeon, alewife, walleye"
    ),
    (),
)
_SPECIES = {
    heading_key(spelling): code
    for code, spellings in SPECIES_WORDS.items()
    for spelling in (code, *spellings, *(CATALOGUE[code].aliases if code in CATALOGUE else ()))
}
# Too short to be known in a heading, but plain enough in a column of species.
_INITIALS = {
    initials: code
    for code, listed in {
        "chinook": "ck, cn, ks",
        "sockeye": "sk, so, sx, rs",
        "coho": "co",
        "pink": "pk, ps",
        "chum": "cm",
        "steelhead": "sh",
        "dolly_varden": "dv",
    }.items()
    for initials in phrases(listed)
}
_UNIDENTIFIED = phrases("unknown, unk, unid, unidentified, ?")
_DOUBTFUL = {"ch": "Chinook or chum", "cs": "Chinook, coho or chum", "ss": "sockeye or coho"}
_BESIDE_A_NAME = frozenset(
    phrases("salmon, oncorhynchus, o, run, early, late, spring, summer, fall, winter, adult")
)


@lru_cache(maxsize=4096)
def species_named(text: str) -> str | None:
    """The species that a heading or a cell names and no more: `chin`, `Sockeye - Late Run`."""
    if code := _SPECIES.get(heading_key(text)):
        return code
    return _SPECIES.get("".join(each for each in words_in(text) if each not in _BESIDE_A_NAME))


def usual_code(code: str) -> str:
    """The code that files are read to: `northern_pike` is `pike`. A run, `fall_chum`, is kept."""
    return _SPECIES.get(heading_key(code), code)


def are_species(cells: Iterable[str]) -> bool:
    """Whether the cells are all names of species. A column of tag colours has some of those."""
    words = {word(cell) for cell in cells if not is_missing(cell)}
    return bool(words - {"red", "pink", "silver", "other"}) and all(map(species_named, words))


def species_mentioned(text: str) -> set[str]:
    """The species in a title or a file's name. King Salmon River and Red Lake are places."""
    plain = re.sub(r"\w+( salmon)? (river|creek|lake|bay)\b", "", " ".join(words_in(text)))
    return {_SPECIES[each] for each in plain.split() if each in _SPECIES} - {"other"}


@lru_cache(maxsize=4096)
def read_species(text: str) -> str:
    """A cell's species, which may be one that Upriver does not know. Raises ValueError."""
    plain = word(text)
    if (code := species_code(plain)) in CATALOGUE:
        return code
    if known := species_named(text) or _INITIALS.get(plain):
        return known
    if len(named := {species_named(part) for part in re.split(r"[(/]", text)}) == 1 and all(named):
        return str(named.pop())
    if plain in _UNIDENTIFIED:
        return "other"
    if plain in _DOUBTFUL or plain.isdigit():
        raise ValueError(
            f"{shown(text)} could be {_DOUBTFUL.get(plain, 'any species')}. "
            "Take these rows by themselves, with "
            f"--where species={text}, and name them with --species."
        )
    if close := get_close_matches(code, CATALOGUE, 1, 0.85):
        raise ValueError(f"{shown(text)} is not a species. Is it {close[0]}, misspelt?")
    return Species().clean(plain.replace("/", " "))
