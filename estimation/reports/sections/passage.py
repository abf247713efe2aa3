"""Daily passage, from the tower and the sonar."""

from estimation.analyses.daily import DAILY, PASSAGE
from estimation.analyses.sonar import PAIRS
from estimation.engine.tables import Row
from estimation.explaining.outlook import is_running
from estimation.views import passage
from estimation.web.documents import cells
from estimation.web.documents.blocks import Bullets, Document, Grid, sentences
from estimation.web.documents.sections import Section
from estimation.web.documents.subject import Subject
from estimation.web.wording import METHODS, long_date, number, plural, with_se
from fieldforms.models import Season
from fieldforms.protocol.sonar import SonarSettings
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
    document.add(Bullets((passage.summary(subject.results, subject.species) or {})["cautions"]))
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


def sonar_methods(season: Season) -> str:
    sonar = SonarSettings.of(season)
    return sentences(
        [
            "Sonar targets were expanded to the day in the same way as tower counts. Without a "
            f"fitted mixture model, targets of {sonar.sonar_threshold} mm or more were taken to be "
            "the larger species.",
            "" if sonar.use_sonar else "The season was set not to use sonar in its total.",
        ]
    )


def write_sonar(document: Document, subject: Subject) -> None:
    days = [
        row
        for row in subject.rows(DAILY)
        if row["threshold_estimate"] is not None or row["sonar_estimate"] is not None
    ]
    used = sum(row["method"].startswith("sonar") for row in days)
    fitted = any(row["sonar_estimate"] is not None for row in days)
    pairs = subject.results.rows(PAIRS, ruled_out=False)
    document.say(
        f"Sonar gave an estimate for {plural(len(days), 'day')}, and the total uses it for {used}."
        + f" Tower and sonar ran together on {plural(len(pairs), 'day')}." * bool(pairs),
        Grid(
            f"Tower and sonar estimates of daily {subject.name} passage, {subject.where}.",
            (
                cells.day(),
                cells.text("Used", "method", METHOD_NAMES),
                cells.count("Tower", "tower_estimate"),
                cells.count("Sonar, by length", "threshold_estimate"),
                *[cells.count("Sonar, mixture", "sonar_estimate")] * fitted,
            ),
            days,
        ),
        subject.figure("sonar-lengths", f"Lengths of sonar targets, {subject.where}."),
        subject.figure(
            "sonar-and-tower",
            f"Daily sonar and tower counts over the periods that both saw, {subject.where}. "
            "They agree on the dashed line.",
        ),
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
    Section(
        "Sonar",
        20,
        lambda s: s.is_first and s.results.output("sonar").details.get("lengths"),
        write_sonar,
        sonar_methods,
        (SonarSettings,),
    ),
]
