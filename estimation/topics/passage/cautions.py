"""What a reader should know before leaning on a season's sum of daily estimates."""

from collections.abc import Iterator

from estimation.engine.results import Results
from estimation.engine.tables import Row
from estimation.methods.daily import FILLED
from estimation.topics.passage.sources import attended_dates, sources_in
from estimation.topics.passage.tables import DailyDetails, is_running
from estimation.web.wording import LISTED_DATES, days, number, short_date, some_dates

# A first or last day with this share of the busiest day's fish is not the run's edge.
BUSY_SHARE, LEAST_DAYS = 0.25, 10


def cautions(results: Results, species: str, rows: list[Row], total: Row) -> list[str]:
    return [
        *_what_it_holds(results, species, rows, total),
        *_busy_ends(results, species, rows),
        *(
            said
            for each in sources_in(results.season)
            for said in each.cautions(results, species, rows)
        ),
    ]


def _busy_ends(results: Results, species: str, rows: list[Row]) -> Iterator[str]:
    fish = [row["estimate"] or 0 for row in rows]
    # Early in a run, any day is a large share of the busiest so far.
    if is_running(results, species) or len(rows) < LEAST_DAYS or max(fish) <= 0:
        return
    busy = BUSY_SHARE * max(fish)
    if fish[0] >= busy:
        yield (
            f"Fish were already passing on the first day ({number(fish[0])} on "
            f"{short_date(rows[0]['date'])}). Earlier ones are not in the total."
        )
    if fish[-1] >= busy:
        yield (
            f"Fish were still passing on the last day ({number(fish[-1])} on "
            f"{short_date(rows[-1]['date'])}). Later ones are not in the total."
        )


def _what_it_holds(results: Results, species: str, rows: list[Row], total: Row) -> list[str]:
    said = []
    missing = [row["date"] for row in rows if row["estimate"] is None and not row["provisional"]]
    if missing and total["estimate"] is not None:
        said.append(
            f"The total is a minimum: it has nothing for {days(len(missing))} "
            f"({some_dates(missing)})."
        )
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
    left_out = results.output("daily").read(DailyDetails).left_out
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
