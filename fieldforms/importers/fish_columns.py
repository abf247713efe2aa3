"""The columns of a table with a row for each fish."""

import re
from dataclasses import replace

from fieldforms.importers import fish_ages
from fieldforms.importers.fish_lengths import LENGTHS
from fieldforms.importers.shapes import Column, Shape
from fieldforms.importers.vocabulary import phrases, read_species, species_named
from fieldforms.models.asl import Fish

FIELDS = {name: field for name, field in Fish.form.fields.items() if name != "undated"}
# Besides each field's name and label, and those that all layouts share. The first found is read.
HEADINGS = {
    "event": phrases("event number, event no, sample event, sampling event, occasion"),
    "site": phrases(
        "section, river section, tributary, location, stream, reach, stream name, location name,"
        "creek, stratum, capture site, capture location, population"
    ),
    "date": ("day",),
    "gear": phrases("gear type, capture method"),
    "mesh": phrases("mesh size, mesh (in)"),
    "fish_number": phrases("fish #, fish no, fish num, fish"),
    "sex": phrases("sex code, sex id, gender, m/f"),
    "length": (*LENGTHS, "lgth"),
    "length_type": phrases("measurement type, length measurement type"),
    "condition": ("fish condition",),
    "tag": phrases(
        "tag no, tag num, tag id, mark tag, mark tag no, mark tag number, marking tag, tag applied,"
        "new tag, spaghetti tag, spaghetti tag no, spaghetti tag number, spag tag, jaw tag,"
        "floy, floy tag, floy tag no, floy tag number, floy number, anchor tag, disc tag,"
        "pit, pit tag, pit tag id, pit tag number, pit code, primary tag, tag 1"
    ),
    "tag_present": ("tagged",),
    "axillary_clip": ("laa",),
    "upper_punch": ("ulop",),
    "recapture": phrases("recap, llop, recaptured"),
    "adipose_clip": phrases("ad clip, adipose, ad clipped, adipose clipped, adipose fin clip"),
    "cinch": phrases("ad cinch, cinch no, cinch strap"),
    "card": phrases("card no, card number, gum card, scale card no, scale card number"),
    "column": phrases("scale #, scale no, scale number, position"),
    "age": fish_ages.HEADINGS,
    "age_years": ("age yrs",),
    "age_error": phrases("aec, age error id"),
}
_OTHERS = {
    "age fresh": "age fw, fw age, freshwater age, fresh water age, age freshwater",
    "age salt": "age sw, sw age, saltwater age, salt water age, ocean age, marine age, age ocean",
    "secondary mark": "secondary marks, second mark",
    "marked": "mark, marked fish",
    "recaptured tag": (
        "recap tag, recap tag no, recap tag number, recapture tag, recapture tag no,"
        "recapture tag number, recovered tag, recovery tag, existing tag"
    ),
    "length unit": "length units",
    "frequency": "freq, count, number of fish, no of fish, n fish, fish count, quantity, qty",
    "year": "sample year",
}


def species_of_fish(text: str) -> str:
    """A `Coho jack` is a coho, whose length or age tells the rest."""
    return species_named(re.sub(r"(?i)\bjacks?\b", "", text)) or read_species(text)


SHAPE = Shape(
    [
        *(
            Column(name, (field.label, *HEADINGS.get(name, ())), required=field.required)
            for name, field in FIELDS.items()
        ),
        *(Column(name, phrases(also), required=False) for name, also in _OTHERS.items()),
    ],
    harmless=("time", "count type"),
    species_of=species_of_fish,
)
# What is learnt from a fish in the hand.
MEASURES = ("sex", "length", "age", "age_years", "age salt", "tag", "recaptured tag", "card")


def preferring(shape: Shape, length_type: str) -> Shape:
    """Of several lengths, the season's own type is read."""
    first = tuple(key for key, measured in LENGTHS.items() if measured in (None, length_type))
    columns = [
        replace(column, also=(*first, *column.also)) if column.name == "length" else column
        for column in shape.columns
    ]
    return replace(shape, columns=columns)
