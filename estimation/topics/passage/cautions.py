"""What a reader should know before leaning on a season's sum of daily estimates."""

from estimation.engine.results import Results
from estimation.engine.tables import Row
from estimation.methods.daily import FILLED, MISSING
from estimation.methods.trust.judgement import Trust
from estimation.topics.passage.sources import attended_dates, sources_in
from estimation.topics.passage.tables import PLAN_VARIANCE, DailyDetails
from estimation.web.wording import LISTED_DATES, days, number, some_dates


def cautions(results: Results, species: str, rows: list[Row], total: Row) -> list[str]:
    return [
        *_what_it_holds(results, species, rows, total),
        *(
            said
            for each in sources_in(results.season)
            for said in each.cautions(results, species, rows)
        ),
    ]


def _what_it_holds(results: Results, species: str, rows: list[Row], total: Row) -> list[str]:
    said = []
    # The judgement of the adopted total is shown with it. Another total's is said here.
    adopted = results.headlines().get(species)
    if total["trust_reason"] and not (adopted and total["trust_reason"] in adopted.reason):
        mark = "a minimum" if total["trust"] == Trust.MINIMUM else "unreliable"
        said.append(f"The sum of the days is {mark}. {total['trust_reason']}")
    if missing := [r["date"] for r in rows if r["method"] in MISSING and not r["provisional"]]:
        said.append(f"There is no full estimate for {days(len(missing))} ({some_dates(missing)}).")
    if total["variance_method"] == "plan":
        said.append(PLAN_VARIANCE)
    details = results.output("daily").read(DailyDetails)
    if beyond := details.beyond_ends.get(species):
        said.append(
            "Some fish were passing on the first or last days, so the run may be longer than the "
            f"season. Up to about {number(beyond)} fish may have passed outside it, which the "
            "running totals by day leave out."
        )
    for each in details.adjustments.get(species, ()):
        verb = "includes" if each.fish > 0 else "leaves out"
        said.append(f"The total {verb} {number(abs(each.fish))} {each.label}.")
    filled = [row for row in rows if row["method"] in FILLED]
    if filled:
        fish = number(sum(row["estimate"] for row in filled))
        said.append(
            f"{fish} fish in the total are filled in for {days(len(filled))} without enough counts "
            f"({some_dates([row['date'] for row in filled])})."
        )
    if unfinished := [r["estimate"] for r in rows if r["provisional"] and r["estimate"]]:
        said.append(
            f"The total includes {number(sum(unfinished))} for the day in progress, "
            "which will change as its counts come in."
        )
    if overridden := [row["date"] for row in rows if row["override_reason"]]:
        said.append(f"A biologist chose the estimate for {some_dates(overridden)}.")
    left_out = details.left_out
    attended = sorted(attended_dates(results).difference(left_out))
    if blind := [day for day in attended if rows and day.isoformat() > rows[-1]["date"]]:
        said.append(
            f"The crew could not count on {some_dates(blind)}; the total stops before that."
        )
    if left_out:
        dates = ", ".join(day.isoformat() for day in left_out[:LISTED_DATES])
        more = " and others" if len(left_out) > LISTED_DATES else ""
        said.append(
            f"Counts dated {dates}{more} lie outside the season and are left out. "
            "Correct their dates, or set the season's first and last day."
        )
    return said
