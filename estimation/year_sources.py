"""Where a year's preferred estimate came from, in words."""

from fieldforms.protocol.abundance import SOURCES

YEAR_SOURCES = SOURCES | {"known": "Complete count", "estimated": "Estimate typed in"}
