"""The weir's part of a day's page: its stretches, and their sum."""

import datetime

from estimation.engine.results import Results
from estimation.engine.tables import Row
from estimation.topics.passage.sources import DayAccount
from estimation.topics.passage.steps import Step, figure
from estimation.topics.weir.analysis import WEIR_DAYS
from estimation.topics.weir.days import Lapse
from fieldforms.models.weir import COUNTED_BY, OTHER, VIDEO, WEIR, WeirCount
from fieldforms.protocol.weir import WeirSettings
from fieldforms.stretches import BESIDE_PASSAGE, Stretch, by_day, read_stretches, standing

WHY_NO_CENSUS = {
    Lapse.NOT_COUNTED: "These fish were not counted at the weir.",
    Lapse.CALCULATED: "An earlier analyst calculated a value for the day.",
    Lapse.NOT_TIGHT: "Fish could pass uncounted, so those seen are a minimum.",
    Lapse.UNREVIEWED: "Part of the day's video has not been reviewed.",
    Lapse.LEFT_BLANK: "One of the day's counts leaves this species blank, which is not zero.",
    Lapse.SITE_MISSING: "Not all of the station's weirs have a count for the day.",
}


def weir_rows(results: Results, species: str) -> list[Row]:
    return [row for row in results.rows(WEIR_DAYS, species=species) if row["method"] != OTHER]


def account(results: Results, species: str, date: datetime.date, row: Row | None) -> DayAccount:
    days = weir_rows(results, species)
    day = next((each for each in days if each["date"] == date.isoformat()), None)
    counts = _counts(results, species, date)
    chosen = row is not None and row["method"] in (WEIR, VIDEO)
    return DayAccount(
        why=_why(day, row, chosen) if days and row else "",
        steps=_steps(results, counts, day) if day and chosen else (),
        template="estimation/topics/weir/day.html",
        context={"counts": counts, "day": day},
    )


def _why(day: Row | None, row: Row, chosen: bool) -> str:
    if day is None:
        return "No weir count was entered for this day."
    if day["lapse"]:
        return WHY_NO_CENSUS[day["lapse"]]
    if not chosen:
        return "The weir's count is whole, but another source was chosen for these dates."
    if row["provisional"]:
        return "The day is not over. These are the fish counted so far."
    whole = "The video was whole" if day["method"] == VIDEO else "The weir was fish-tight"
    return f"{whole}, so the day is a census, with no sampling error."


def _steps(results: Results, counts: list[Row], day: Row) -> list[Step]:
    added = " + ".join(figure(count["net"] or 0) for count in counts if count["used"])
    steps = [Step("Adults, up less down", added, figure(day["adults"]), "")]
    if day["jacks"] and WeirSettings.of(results.season).jacks_in_escapement:
        working = f"{figure(day['adults'])} + {figure(day['jacks'])}"
        steps.append(Step("With jacks", working, figure(day["adults"] + day["jacks"]), ""))
    return [*steps, Step("Variance", "Every fish was counted", figure(0), "")]


def _counts(results: Results, species: str, date: datetime.date) -> list[Row]:
    """The day's records as entered, and whether each is in its sum."""
    of_the_day = WeirCount.counting(results.season).filter(date=date)
    records = {record.id: record for record in of_the_day.select_related("site")}
    stretches = [each for each in read_stretches(of_the_day) if each.id in records]
    sites = by_day(stretches).get(date, {})
    used = {each.id for own in sites.values() for each in standing(own, species)}
    return [
        _count(records[each.id], each, species)
        | {
            "used": each.id in used and each.method != OTHER,
            "replaced": each.id not in used and species in each.adults,
            "site": records[each.id].site.name if len(sites) > 1 else "",
        }
        for each in stretches
    ]


def _count(record: WeirCount, stretch: Stretch, species: str) -> Row:
    fields = WeirCount.form.fields
    numbers = {name: stretch.beside[name].get(species) for name in BESIDE_PASSAGE}
    numbers["calculated"] = stretch.calculated.get(species)
    notes = [f"{fields[name].label}: {fish:,.0f}" for name, fish in numbers.items() if fish]
    for name in ("hours_lost", "water_level", "temperature"):
        if (value := getattr(record, name)) is not None:
            notes.append(f"{fields[name].label}: {value:g} {fields[name].unit}")
    return {
        "record": record,
        "method": COUNTED_BY.labels[record.method],
        "tight": stretch.tight,
        "up": record.up.get(species),
        "down": record.down.get(species),
        "net": stretch.adults.get(species),
        "jacks": stretch.jacks.get(species),
        "notes": [*notes, *filter(None, [record.observer, record.comment])],
    }
