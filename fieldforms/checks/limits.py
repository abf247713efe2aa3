"""The checks' fixed limits, which tablets use to warn on entry. The rest are season settings."""

from typing import Any

from fieldforms.checks.counts import MATCHES_IN_A_ROW, NEIGHBOUR_HOURS
from fieldforms.checks.effort import LONGEST_LIKELY_SET_HOURS
from fieldforms.fish_kinds import AGE_ERRORS
from fieldforms.likely_lengths import LIKELY_LENGTHS, RELATIVE_LENGTH

LIMITS: dict[str, Any] = {
    "likely_lengths": {species: likely._asdict() for species, likely in LIKELY_LENGTHS.items()},
    "relative_length": RELATIVE_LENGTH,
    "age_errors": AGE_ERRORS,
    "neighbour_hours": NEIGHBOUR_HOURS,
    "matches_in_a_row": MATCHES_IN_A_ROW,
    "longest_set_hours": LONGEST_LIKELY_SET_HOURS,
}
