"""What a message carries. static/tablet/relay/layout.js is its twin.

Tablets in the field hold the other half, so any change here needs a new `messages.FORMAT`.
"""

from typing import NamedTuple


class Section(NamedTuple):
    form: str
    # The fields that tell a day's entries apart.
    key: tuple[str, ...]
    # How each field is written. A name that ends in "_each" is written for each species.
    columns: dict[str, str]


TALLY = "fish_tally"
# Beside its fields, each entry says whether it edits a record that the server has.
EDITING = {"record": "id", "version": "whole", "voided": "yes_no"}
SECTIONS = (
    Section(
        "tower_count",
        ("site", "hour"),
        {
            "site": "site",
            "hour": "rising",
            "clarity": "whole",
            "missed": "yes_no",
            "minutes_watched": "real",
            "up": "whole_each",
            "down": "whole_each",
            "net": "signed_each",
        },
    ),
    Section(
        "weir_count",
        ("site", "start_time", "method"),
        {
            "site": "site",
            "start_time": "time",
            "end_time": "time",
            "method": "word",
            "fish_tight": "yes_no",
            "hours_lost": "real",
            "up": "whole_each",
            "down": "whole_each",
            "net": "real_each",
            "jacks_up": "whole_each",
            "jacks_down": "whole_each",
            "sampled": "whole_each",
            "removed": "whole_each",
            "dead": "whole_each",
            "below": "whole_each",
            "calculated": "real_each",
        },
    ),
    Section(
        "net_set",
        ("site", "start_time"),
        {
            "site": "site",
            "start_time": "time",
            "end_time": "time",
            "delay_minutes": "whole",
            "process_minutes": "whole",
            "catch": "whole_each",
        },
    ),
    Section(
        "survey",
        ("site", "species"),
        {
            "site": "site",
            "species": "word",
            "method": "word",
            "survey_number": "whole",
            "count": "whole",
            "live": "whole",
            "dead": "whole",
            "mouth": "whole",
            "tidal": "whole",
            "small": "whole",
            "rating": "whole",
            "percent_counted": "real",
            "visibility": "word",
            "usable": "yes_no",
        },
    ),
    Section(
        "boat_section",
        ("species", "mile"),
        {
            "species": "word",
            "mile": "rising",
            "survey_number": "whole",
            "live": "whole",
            "dead": "whole",
            "missed": "yes_no",
            "visibility": "word",
        },
    ),
    Section(
        TALLY,
        ("species",),
        {
            "species": "word",
            "tagged": "whole",
            "examined": "whole",
            "with_marks": "whole",
            "scales": "whole",
            "last_fish": "id",
        },
    ),
)
# Any other word is spelled out.
WORDS = (
    "chinook",
    "chum",
    "sockeye",
    "coho",
    "pink",
    "weir",
    "normal",
    "foot",
    "excellent",
    "poor",
    "helicopter",
    "plane",
    "boat",
    "snorkel",
    "video",
    "other",
    "steelhead",
    "dolly_varden",
)
LETTERS = "abcdefghijklmnopqrstuvwxyz0123456789_"
DIGITS = "0123456789.-e+"
SITE_BITS, ID_BITS, CODING_BITS = 20, 24, 4
MOST_ENTRIES = 500
