"""Net sets and surveys whose own figures do not fit together."""

from collections.abc import Iterator

from fieldforms.checks.engine import Finding, about, record_rule
from fieldforms.models import Season
from fieldforms.models.setnet import effort_hours, minutes_on_site
from fieldforms.services.changes import Entry

LONGEST_LIKELY_SET_HOURS = 14


@record_rule("unlikely_effort", "Unlikely fishing time", ["net_set"])
def unlikely_effort(entry: Entry, season: Season) -> Iterator[Finding]:
    minutes = minutes_on_site(entry.values)
    if minutes is None:
        return
    if effort_hours(entry.values, season) is None:
        yield about(entry, "Process time leaves no time for fishing.", field="end_time")
    elif minutes > LONGEST_LIKELY_SET_HOURS * 60:
        message = f"The set lasts {minutes / 60:.1f} hours. Are both times on the 24-hour clock?"
        yield about(entry, message, field="end_time")


@record_rule("survey_shares", "Shares over 100%", ["survey"])
def survey_shares(entry: Entry, season: Season) -> Iterator[Finding]:
    total = sum(entry.values[f"percent_{name}"] or 0 for name in ("fresh", "spawned", "dead"))
    if round(total) > 100:
        message = f"Fresh, spawned out and dead add up to {total:g}%."
        yield about(entry, message, field="percent_fresh")
