"""Tells the dashboard why gaps are still empty."""

from typing import Any

from estimation.engine.bayesian.status import statuses
from estimation.engine.results import Results
from estimation.topics.passage.tables import PASSAGE
from estimation.web.pages import Panel, add_panel
from fieldforms.protocol.run_timing import OFF, RunTimingSettings


def unfilled(results: Results, species: str) -> dict[str, Any] | None:
    totals = results.rows(PASSAGE, species=species)
    missing = any(row["days_missing"] and row["estimate"] is not None for row in totals)
    if not missing or RunTimingSettings.of(results.season).gap_model == OFF:
        return None
    status = next(s for s in statuses(results.season) if s.job.key == f"run_timing:{species}")
    return {"lacking": status.lacking} if status.needed and not status.in_use else None


add_panel(Panel("estimation/topics/run_timing/panel.html", unfilled, order=13))
