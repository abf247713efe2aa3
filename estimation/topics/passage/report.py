"""Daily passage, from the tower and the sonar."""

from estimation.engine.tables import Row
from estimation.topics.forecast.outlook import is_running
from estimation.topics.passage import panels
from estimation.topics.passage.analysis import DAILY, PASSAGE
from estimation.web.documents import cells
from estimation.web.documents.blocks import Bullets, Document, Grid, sentences
from estimation.web.documents.sections import Section
from estimation.web.documents.subject import Subject
from estimation.web.wording import METHODS, long_date, number, with_se
from fieldforms.models import Season
from fieldforms.protocol.tower import TowerSettings

METHOD_NAMES = {method: label for method, (label, _) in METHODS.items()}
DAY_FIELDS = (
    cells.day(),
    cells.text("Method", "method", METHOD_NAMES),
    cells.count("Tower periods", "periods"),
    cells.count("Tower count", "count"),
    cells.count("Estimate", "estimate"),
    cells.count("SE", "se"),
    cells.count("Cumulative", "cumulative"),
)


def tower_methods(season: Season) -> str:
    tower = TowerSettings.of(season)
    return (
        f"Fish were counted for {tower.period_minutes} minutes of each hour, in shifts of "
        f"{tower.shift_hours} hours. A count was used if water clarity was {tower.max_clarity} or "
        f"better, and a shift if it had at least {tower.min_periods} such counts. Net upstream "
        "counts were expanded to the day as a two-stage sample, with the variance within a shift "
        "taken from successive differences (Matter and Tyers 2019). Days without enough counts "
        "were filled, where they could be, by the method named beside each in the daily table. "
        "The season's passage is the sum of its days."
    )


def timing(subject: Subject) -> str:
    days = [row for row in subject.rows(DAILY) if row["estimate"] is not None]
    if not days or days[-1]["cumulative"] <= 0:
        return ""
    so_far = " so far" * is_running(subject.results, subject.species)
    peak = max(days, key=lambda row: row["estimate"])
    half = next(row for row in days if row["cumulative"] >= days[-1]["cumulative"] / 2)
    return (
        f"The highest daily passage was {number(peak['estimate'])}, on {long_date(peak['date'])}, "
        f"and half of the fish estimated{so_far} had passed by {long_date(half['date'])}."
    )


def _by_method(days: list[Row]) -> list[Row]:
    total = sum(row["estimate"] or 0 for row in days)
    rows = []
    for method in (*METHODS, "All"):
        if own := [row for row in days if method in (row["method"], "All")]:
            known = [row["estimate"] for row in own if row["estimate"] is not None]
            fish = sum(known) if known else None
            part = fish / total if fish is not None and total > 0 else None
            rows.append({"method": method, "days": len(own), "fish": fish, "share": part})
    return rows


def write_passage(document: Document, subject: Subject) -> None:
    days, total, of = subject.rows(DAILY), subject.row(PASSAGE), subject.name
    text = f"The daily estimates run from {long_date(days[0]['date'])} to "
    text += f"{long_date(days[-1]['date'])}"
    if total["estimate"] is not None:
        text += f", and add up to {with_se(total['estimate'], total['se'])}"
    if total["relative_precision"] is not None:
        text += f", a precision of ±{total['relative_precision']:.1%} at 95% confidence"
    document.say(
        sentences([f"{text}.", timing(subject)]),
        Grid(
            f"Days and estimated passage of {of} by method, {subject.where}.",
            (
                cells.text("Method", "method", METHOD_NAMES),
                cells.count("Days", "days"),
                cells.count("Fish", "fish"),
                cells.share("Share of fish", "share", 1),
            ),
            _by_method(days),
            is_total=lambda row: row["method"] == "All",
        ),
        subject.figure(
            "daily", f"Daily passage of {of}, with one SE either side, {subject.where}."
        ),
        subject.figure(
            "cumulative",
            f"Cumulative passage of {of} with its 95% interval, {subject.where}. "
            "Any grey lines are earlier seasons.",
        ),
    )
    document.add(Bullets((panels.summary(subject.results, subject.species) or {})["cautions"]))
    chosen = [
        f"{long_date(r['date'])}: {r['override_reason']}" for r in days if r["override_reason"]
    ]
    document.say(
        "Each day is listed with the method that estimated it.",
        Grid(
            f"Daily counts and estimated passage of {of}, {subject.where}.",
            DAY_FIELDS,
            days,
            note=sentences(
                ["A dash is a value that is not known, which is not zero."]
                + [f"Chosen by a biologist for {each.removesuffix('.')}." for each in chosen]
            ),
        ),
        subject.figure("effort", f"Water clarity in each hour's count, {subject.where}.")
        if subject.is_first and subject.results.output("tower").details.get("states")
        else None,
    )


SECTIONS = [
    Section(
        "Daily passage",
        10,
        lambda subject: subject.rows(DAILY),
        write_passage,
        tower_methods,
        (TowerSettings,),
        timing,
    ),
]
