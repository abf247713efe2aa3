"""What the dashboard says of the fit behind the modelled days."""

from typing import Any

from estimation.analyses.daily import SEASON
from estimation.fitting.status import statuses
from estimation.models import Fit
from estimation.pages import Panel, add_panel
from estimation.results import Results
from fieldforms.protocol.run_timing import OFF, RunTimingSettings


def cautions(results: Results, species: str) -> dict[str, Any] | None:
    modelled = results.output("daily").details.get("modelled", {}).get(species)
    missing = any(row["days_missing"] for row in results.rows(SEASON, species=species))
    if not (modelled or missing) or RunTimingSettings.of(results.season).gap_model == OFF:
        return None
    status = next(s for s in statuses(results.season) if s.job.key == f"run_timing:{species}")
    used, latest, found = status.in_use, status.latest, []
    if latest and latest != used and latest.state in (Fit.State.NOT_CONVERGED, Fit.State.FAILED):
        outcome = "failed" if latest.state == Fit.State.FAILED else "did not converge"
        result = "an earlier fit fills the gaps" if used else "the gaps are left empty"
        found.append(f"The latest run-timing fit {outcome}, so {result}.")
    elif not used and status.lacking:
        found.append(f"The run-timing model cannot fill the gaps. {status.lacking}")
    elif not used and status.needed:
        found.append("The run-timing model can fill the gaps once it is fitted.")
    if modelled and used and used.state == Fit.State.NOT_CONVERGED:
        found.append("The modelled days rest on a fit that did not converge; a biologist accepted it.")
    if modelled and status.stale:
        found.append("The modelled days rest on a stale fit: its data or settings have changed.")
    return {"cautions": found} if found else None


add_panel(Panel("estimation/panels/run_timing.html", cautions, order=11))
