"""The sum of the daily estimates, as the dashboard and reports give it."""

from typing import Any

from estimation.engine.results import Results
from estimation.engine.tables import Row
from estimation.methods.trust.judgement import Trust
from estimation.topics.passage.cautions import cautions
from estimation.topics.passage.sources import (
    NO_PASSAGE,
    StoppingRule,
    attended_dates,
    day_methods,
    sources_in,
)
from estimation.topics.passage.tables import DAILY, PASSAGE, DailyDetails
from fieldforms.protocol.passage import PassageSettings


def summary(results: Results, species: str) -> dict[str, Any] | None:
    rows, totals = results.rows(DAILY, species=species), results.rows(PASSAGE, species=species)
    if not totals or not (rows or attended_dates(results)):
        return None
    total, settings = totals[0], PassageSettings.of(results.season)
    precision = total["relative_precision"]
    finished = [row for row in rows if row["estimate"] is not None and not row["provisional"]]
    today = next((row for row in rows if row["date"] == results.today.isoformat()), None)
    return {
        "total": total,
        "settings": settings,
        "latest": finished[-1] if finished else None,
        "today": today,
        "so_far": today and _so_far(results, today),
        "days_estimated": sum(row["estimate"] is not None for row in rows),
        "marked": total["minimum"] or total["trust"] == Trust.UNRELIABLE,
        "stopping": results.output("daily").read(DailyDetails).stopping.get(species)
        or StoppingRule(total["quiet_days"], settings.end_of_run_days, NO_PASSAGE),
        "precise": precision is not None and precision <= settings.precision_objective,
        "cautions": cautions(results, species, rows, total),
    }


def _so_far(results: Results, today: Row) -> str:
    """What has been counted need not be what the estimate comes from."""
    said = {source: source.so_far(today) for source in sources_in(results.season)}
    explained = any(text and source.gives(today) for source, text in said.items())
    parts = list(filter(None, said.values()))
    if not parts or (not explained and (today["estimate"] is not None or today["override_reason"])):
        parts.append(f"method: {day_methods()[today['method']].label.lower()}")
    return "; ".join(parts)
