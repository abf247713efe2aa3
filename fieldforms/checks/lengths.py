from collections.abc import Iterator

from fieldforms.checks.engine import Finding, about, read_once, record_rule
from fieldforms.definitions import Values
from fieldforms.likely_lengths import LIKELY_LENGTHS, RELATIVE_LENGTH
from fieldforms.models import Season
from fieldforms.protocol.checks import CheckSettings
from fieldforms.protocol.sampling import SamplingSettings
from fieldforms.services.changes import Entry
from fieldforms.species import species_name


def _settings(season: Season) -> tuple[str, int]:
    return SamplingSettings.of(season).length_type, CheckSettings.of(season).length_margin


def _likely_range(fish: Values, season: Season) -> tuple[int, int]:
    likely = LIKELY_LENGTHS[fish["species"]]
    ocean_age = int(fish["age"][-1]) if fish["age"] else -1
    low, high = likely.by_ocean_age.get(ocean_age, likely.any_age)
    if fish["sex"] == "female" and likely.shortest_female < high:
        low = max(low, likely.shortest_female)
    usual_type, margin = read_once(_settings, season)
    scale = RELATIVE_LENGTH[fish["length_type"] or usual_type]
    return max(0, round(low * scale) - margin), round(high * scale) + margin


def likely_meant(length: int, low: int, high: int) -> int | None:
    """The likely length one slip away: two digits swapped, or a zero dropped or added."""
    digits = str(length)
    swaps = [
        int(digits[:i] + digits[i + 1] + digits[i] + digits[i + 2 :])
        for i in range(len(digits) - 1)
    ]
    slips = [*swaps, length * 10, *([length // 10] if length % 10 == 0 else [])]
    return next((slip for slip in slips if low <= slip <= high), None)


@record_rule("unlikely_length", "Unlikely length", ["fish"])
def unlikely_length(entry: Entry, season: Season) -> Iterator[Finding]:
    fish, length = entry.values, entry.values["length"]
    if length is None or fish["species"] not in LIKELY_LENGTHS:
        return
    low, high = _likely_range(fish, season)
    if low <= length <= high:
        return
    kind = ("female " if fish["sex"] == "female" else "") + species_name(fish["species"])
    aged = f" of age {fish['age']}" if fish["age"] else ""
    message = f"{length} mm is unlikely for a {kind}{aged} (usually {low} to {high})."
    meant = likely_meant(length, low, high)
    yield about(
        entry,
        f"{message} Was it {meant}?" if meant else message,
        field="length",
        suggestion={"length": meant} if meant else None,
    )
