"""What the words in a file of counts say of its fish: how they were counted, and as what."""

from dataclasses import dataclass, replace
from functools import lru_cache

from fieldforms.importers import spellings
from fieldforms.importers.vocabulary import (
    DOWN,
    UP,
    phrases,
    read_species,
    species_named,
    words_in,
)
from fieldforms.kinds import shown

UNDOCUMENTED = "undocumented"
# What a number is. The last four are also fields of a weir count.
PASSED, CALCULATED = "passed", "calculated"
SAMPLED, REMOVED, DEAD, BELOW = "sampled", "removed", "dead", "below"
ADULT, JACK, YOUNG = "adult", "jack", "young"


def _meanings(**spelled: str) -> dict[str, str]:
    return {word: meaning for meaning, words in spelled.items() for word in phrases(words)}


METHODS = _meanings(
    weir="weir, picket, trap, fence, ladder, fishway",
    video="video, camera, cam, vaki, riverwatcher",
    sonar="sonar, didson, aris, bendix",
    tower="tower",
    visual="visual, manual",
    undocumented="undocumented",
)
KINDS = _meanings(
    calculated="calculated, interpolated, interpolation, interp, estimated, extrapolated, imputed,"
    "filled, modeled, modelled",
    sampled="sampled, samples",
    removed="removed, removals, brood, broodstock, harvested, harvest, sacrificed, killed, taken",
    dead="dead, mort, morts, mortality, mortalities, carcass, carcasses, washup, washups",
    below="below",
)
MATURITIES = _meanings(
    adult="adult, adults, ad",
    jack="jack, jacks, jk, jill, jills, minijack, minijacks, precocious",
    young="juvenile, juveniles, smolt, smolts, fry, parr, kelt, kelts",
)
DIRECTIONS = _meanings(
    up="up, upstream, upriver, us", down="down, downstream, downriver, ds, dn, fallback, fallbacks"
)
# The codes of ADF&G's tables of past years.
_CODES = {"v": "visual", "s": "sonar", "n": UNDOCUMENTED, "0": "interpolated"}
_PART_OF_A_DAY = frozenset(phrases("partial, incomplete, minimum"))
_A_COUNT = frozenset(
    phrases(
        "counted, count, live, observed, actual, complete, full, whole, census, passed, passage,"
        "closed, zero, hand, daily"
    )
)
_BESIDE_A_SPECIES = frozenset(phrases("general, wild, hatchery, natural, clipped, unclipped"))


@dataclass(frozen=True)
class CountType:
    method: str | None = None
    kind: str = PASSED
    partial: bool = False

    def joined(self, other: "CountType") -> "CountType":
        kind = other.kind if self.kind == PASSED else self.kind
        return CountType(self.method or other.method, kind, self.partial or other.partial)


@lru_cache(maxsize=1024)
def read_count_type(text: str) -> CountType:
    """A cell such as `video`, `Calculated value` or `Counted live`. Raises ValueError."""
    words = words_in(_CODES.get(spellings.word(text), text))
    if not {"not", "no"}.isdisjoint(words):
        return CountType(partial=True)
    found = CountType(partial=not _PART_OF_A_DAY.isdisjoint(words))
    for word in words:
        found = found.joined(CountType(METHODS.get(word), KINDS.get(word, PASSED)))
    if "below" in words:
        # They are always estimated, and never passed.
        found = replace(found, kind=BELOW)
    if found == CountType() and _A_COUNT.isdisjoint(words):
        raise ValueError(f"{shown(text)} is no known kind of count, such as weir or calculated.")
    return found


def read_maturity(text: str) -> str:
    word = spellings.word(text)
    if word in ("a", "large", "unknown", "unk", "u"):
        return ADULT
    named = {MATURITIES[each] for each in words_in(text) if each in MATURITIES}
    if word == "j" or len(named) == 1:
        return named.pop() if named else JACK
    raise ValueError(f"{shown(text)} is neither adult nor jack.")


def read_direction(text: str) -> str:
    word = spellings.word(text)
    if word in UP | {"1", "+1", "+"}:
        return "up"
    if word in DOWN | {"-1", "-"}:
        return "down"
    named = {DIRECTIONS[each] for each in words_in(text) if each in DIRECTIONS}
    if len(named) != 1:
        raise ValueError(f"{shown(text)} is neither up nor down.")
    return named.pop()


@lru_cache(maxsize=1024)
def species_and_maturity(text: str) -> tuple[str, str | None]:
    """A cell such as `Chinook jack` or `General dolly varden`. Raises ValueError."""
    words = words_in(text)
    name = " ".join(w for w in words if w not in MATURITIES and w not in _BESIDE_A_SPECIES)
    if species := species_named(name):
        return species, next((MATURITIES[w] for w in words if w in MATURITIES), None)
    return read_species(text), None
