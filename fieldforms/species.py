"""The species that Upriver knows by name. A season may add others."""

import re
from dataclasses import dataclass


@dataclass(frozen=True)
class KnownSpecies:
    code: str
    name: str
    adfg_code: int | None = None
    aliases: tuple[str, ...] = ()


CATALOGUE = {
    species.code: species
    for species in (
        KnownSpecies("chinook", "Chinook", 410, ("king",)),
        KnownSpecies("sockeye", "Sockeye", 420, ("red",)),
        KnownSpecies("coho", "Coho", 430, ("silver",)),
        KnownSpecies("pink", "Pink", 440, ("humpy",)),
        KnownSpecies("chum", "Chum", 450, ("dog",)),
        KnownSpecies("steelhead", "Steelhead"),
        KnownSpecies("dolly_varden", "Dolly Varden"),
        KnownSpecies("other", "Other"),
    )
}
_SPELLINGS = {
    str(spelling): species.code
    for species in CATALOGUE.values()
    for spelling in (species.code, species.adfg_code, *species.aliases)
    if spelling
}


def species_code(text: str) -> str:
    """The code for a species however it is written: `King salmon` and `410` give `chinook`."""
    code = re.sub(r"[\s-]+", "_", text.strip().lower())
    return _SPELLINGS.get(code.removesuffix("_salmon"), code)


def species_name(code: str) -> str:
    known = CATALOGUE.get(code)
    return known.name if known else code.replace("_", " ").capitalize()
