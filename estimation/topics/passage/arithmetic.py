"""Why a day has its estimate, from the stored results."""

import datetime
from statistics import fmean
from typing import Any

from estimation.engine.results import Results
from estimation.engine.tables import Row
from estimation.methods.daily import MISSING, Method
from estimation.methods.filling_error import Filling
from estimation.topics.passage.sources import DayAccount, Source, sources_in
from estimation.topics.passage.steps import Step, figure
from estimation.topics.passage.tables import DAILY, PASSAGE, DailyDetails
from estimation.web.wording import between, days, plural, short_date
from fieldforms.protocol.passage import PassageSettings


def explain_day(results: Results, species: str, date: datetime.date) -> dict[str, Any]:
    row = next(iter(results.rows(DAILY, species=species, date=date.isoformat())), None)
    accounts = {s: s.account(results, species, date, row) for s in sources_in(results.season)}
    details = results.output("daily").read(DailyDetails)
    return {
        "row": row,
        "steps": _steps(results, row, accounts) if row else [],
        "why": _why(row, accounts, PassageSettings.of(results.season)),
        "accounts": [account for account in accounts.values() if account.template],
        "modelled": details.modelled.get(species, {}).get(date),
    }


def _steps(results: Results, row: Row, accounts: dict[Source, DayAccount]) -> list[Step]:
    chosen = next((each for source, each in accounts.items() if source.gives(row)), DayAccount())
    steps, averaged = list(chosen.steps), row["method"] == Method.MOVING_AVERAGE
    if averaged:
        steps.append(_average(results, row))
    details = results.output("daily").read(DailyDetails)
    filling = details.fillings.get(row["species"], {}).get(datetime.date.fromisoformat(row["date"]))
    mean_cv = results.rows(PASSAGE, species=row["species"])[0]["mean_cv"]
    by_plan = row["variance_method"] in (None, "plan")
    if filling:
        steps += _filling(filling, row)
    elif by_plan and (averaged or chosen.borrows_cv) and mean_cv is not None:
        working = f"({mean_cv:.4f} × {figure(row['estimate'])})²"
        steps.append(Step("Variance, from the mean CV", working, figure(row["variance"]), "13"))
    elif steps and row["variance"] is not None and steps[-1].result != figure(row["variance"]):
        working = "With lost hours and shifts, and errors shared with other days"
        if row["variance_method"] == "wolter_v5":
            working += ", with Wolter's V5 between hours"
        steps.append(Step("Variance in full", working, figure(row["variance"]), ""))
    if steps and row["variance"] is not None:
        steps.append(Step("Standard error", f"√{figure(row['variance'])}", figure(row["se"]), ""))
    return steps


def _filling(filling: Filling, row: Row) -> list[Step]:
    hidden = plural(filling.stretches, "like stretch", "like stretches")
    learned = (
        f"Learned by hiding {hidden} of observed days. "
        f"The gap's {days(filling.days)} held {between(filling.lower, filling.upper)} fish, at 95%"
    )
    return [
        Step("Standard error of the gap", learned, figure(filling.se), ""),
        Step("Variance", "This day's part of the gap's", figure(row["variance"]), ""),
    ]


def _average(results: Results, row: Row) -> Step:
    averaged = results.output("daily").read(DailyDetails).averaged[row["species"]]
    near = [day.isoformat() for day in averaged[datetime.date.fromisoformat(row["date"])]]
    used = [day for day in results.rows(DAILY, species=row["species"]) if day["date"] in near]
    added = " + ".join(f"{figure(day['estimate'])} on {short_date(day['date'])}" for day in used)
    working = f"({added}) ÷ {len(used)}"
    if row["estimate"] > fmean(day["estimate"] for day in used) + 1e-9:
        working += ", raised to the fish that were seen"
    return Step("Mean of nearby days", working, figure(row["estimate"]), "14")


def _why(row: Row | None, accounts: dict[Source, DayAccount], settings: PassageSettings) -> str:
    if row is None:
        return "This day is not in the season's total."
    if row["override_reason"]:
        return "A biologist chose this day's method."
    said = [account.why for account in accounts.values()]
    if row["method"] == Method.MOVING_AVERAGE:
        said.append("The day takes the mean of the observed days around it.")
    elif row["method"] == Method.RUN_TIMING:
        said.append("The day comes from the run-timing model.")
    elif row["method"] == Method.CALCULATED:
        said.append("The value is an earlier analyst's fill, and not an observation.")
    elif row["method"] in MISSING and not row["provisional"]:
        said.append(
            f"A gap is filled only if it lasts at most {days(settings.max_gap_days)} "
            "and has an observed day on each side, or else by a fitted run-timing model."
        )
    return " ".join(filter(None, said))
