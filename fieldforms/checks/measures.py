"""Fish that a crew saved without the sex or length that the protocol asks for."""

from collections.abc import Iterator, Sequence
from uuid import UUID

from fieldforms.checks.engine import MOST_SCOPES_TO_LIST, Finding, Rule, about, add_rule
from fieldforms.definitions import Values
from fieldforms.models import Season, Source, Version
from fieldforms.protocol.sampling import SamplingSettings
from fieldforms.services.changes import Entry


def _lacking(fish: Values, asked: Sequence[str]) -> list[str]:
    """A fish caught before in the same event was measured then."""
    return [] if fish["recapture"] else [name for name in asked if fish[name] is None]


def _warned_on_entry(season: Season, ids: Sequence[UUID]) -> set[UUID]:
    """Blanks in a file or on paper are history: only a crew with the fish in hand can fill one."""
    first_versions = Version.objects.filter(
        season=season, number=1, source=Source.TABLET, revision__gt=season.measures_checked_after
    )
    if len(ids) <= MOST_SCOPES_TO_LIST:
        first_versions = first_versions.filter(record_id__in=ids)
    return set(first_versions.values_list("record_id", flat=True))


def _find(season: Season, scopes: set[str], written: Sequence[Entry]) -> Iterator[Finding]:
    asked = SamplingSettings.of(season).measures_asked
    incomplete = [entry for entry in written if entry.counts and _lacking(entry.values, asked)]
    if not incomplete:
        return
    warned = _warned_on_entry(season, [entry.id for entry in incomplete])
    for entry in incomplete:
        if entry.id in warned:
            names = _lacking(entry.values, asked)
            yield about(entry, f"This fish has no {' or '.join(names)}.", field=names[0])


add_rule(Rule("not_measured", "No sex or length", ["fish"], lambda entry: [str(entry.id)], _find))
