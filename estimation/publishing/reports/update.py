"""The daily update: one page on where the run stands, for any kind of station."""

from estimation.engine.results import Results
from estimation.engine.tables import Row
from estimation.publishing.reports import headlines, quality
from estimation.topics.passage.findings import summary
from estimation.topics.passage.sources import method_labels
from estimation.topics.passage.tables import DAILY
from estimation.topics.set_net.analysis import NET_DAYS
from estimation.topics.set_net.report import NET_FIELDS
from estimation.topics.surveys.counts import BOAT, PEAKS
from estimation.topics.surveys.report import BOAT_FIELDS, PEAK_FIELDS
from estimation.web.documents import cells
from estimation.web.documents.blocks import (
    Bullets,
    Document,
    Field,
    Figure,
    Grid,
    Heading,
    Paragraph,
    sentences,
)
from estimation.web.documents.sections import sections
from estimation.web.documents.subject import Subject, subjects
from estimation.web.standing import has_gone_quiet
from estimation.web.wording import long_date, short_date

# These keep it to a page.
DAYS, SPECIES_IN_TABLE, CAUTIONS, TRIBUTARIES, FIGURE_HEIGHT = 7, 3, 3, 10, 190
CHARTS = {
    "cumulative": "Cumulative {} passage and its 95% interval. Any grey lines are earlier seasons.",
    "net-catch": "Cumulative set-net catch and tags out, {}.",
    "escapement-by-year": "{} escapement by year, with 95% intervals.",
    "boat-miles": "{} counted by river mile.",
    "ages": "Age and sex of sampled {}.",
}


def daily_update(results: Results, species: str | None = None) -> Document:
    season, every = results.season, subjects(results, species)
    now, first = season.station.now(), every[0]
    as_of = f"As of {now:%H:%M %Z} on {now:%A}, {long_date(now.date())}, {now.year}."
    document = Document.about(season, "daily update", as_of, short=True)
    for subject in every:
        news = [s.summary(subject) for s in sections() if s.in_update and s.applies(subject)]
        opening = headlines.escapement(subject, brief=subject != first)
        # Other species get news only where they have no estimate, to keep to a page.
        news = [text for text in news if text and (subject == first or not opening)]
        if subject == first or opening or news:
            text = opening or "There is no estimate of escapement yet."
            document.add(Paragraph(text, lead=f"{subject.name}."), Bullets(news))
    document.add(_table(every), _figure(first))
    document.add(Heading("How current is this?"), Bullets(_cautions(first)))
    return document


def _table(every: list[Subject]) -> Grid:
    first = every[0]
    if counted := [each for each in every if each.rows(DAILY)][:SPECIES_IN_TABLE]:
        return _latest_days(counted)
    if days := first.rows(NET_DAYS):
        return Grid(f"The latest set-net days, {first.name}.", NET_FIELDS, days[-DAYS:])
    if peaks := first.rows(PEAKS):
        highest = sorted(peaks, key=lambda row: -(row["peak"] or 0))[:TRIBUTARIES]
        note = f"The highest {TRIBUTARIES} of {len(peaks)}." if len(peaks) > TRIBUTARIES else ""
        return Grid(f"Peak survey counts, {first.name}.", PEAK_FIELDS, highest, note)
    return Grid(f"Boat surveys, {first.name}.", BOAT_FIELDS, first.rows(BOAT)[-DAYS:])


def _latest_days(counted: list[Subject]) -> Grid:
    days: dict[str, Row] = {row["date"]: dict(row) for row in counted[0].rows(DAILY)[-DAYS:]}
    fields = [
        Field(
            "Date",
            lambda row: short_date(row["date"]) + (" *" if row["provisional"] else ""),
            False,
        ),
        cells.text(
            "Method" if len(counted) == 1 else f"{counted[0].name} method",
            "method",
            method_labels(),
        ),
    ]
    for subject in counted:
        daily, total = f"{subject.species} daily", f"{subject.species} total"
        fields += [cells.count(subject.name, daily), cells.count("To date", total)]
        for row in subject.rows(DAILY):
            if row["date"] in days:
                days[row["date"]] |= {daily: row["estimate"], total: row["cumulative"]}
    note = "* The day is not over." if any(row["provisional"] for row in days.values()) else ""
    return Grid("Estimated passage on the latest days.", fields, list(days.values()), note)


def _figure(subject: Subject) -> Figure | None:
    drawn = (
        subject.figure(chart, caption.format(subject.name), height=FIGURE_HEIGHT)
        for chart, caption in CHARTS.items()
    )
    return next(filter(None, drawn), None)


def _cautions(subject: Subject) -> list[str]:
    results, season = subject.results, subject.season
    latest = "No entry has been made."
    if season.last_entry_at:
        at = season.last_entry_at.astimezone(season.station.zone)
        latest = f"The latest entry arrived at {at:%H:%M} on {long_date(at.date())}, {at.year}."
    state = [
        latest,
        "That is a long silence while the run is on." if has_gone_quiet(results) else "",
        "The estimates are behind the latest entries." if results.stale else "",
        quality.unsettled(season),
    ]
    counted = summary(results, subject.species) or {}
    cautions = counted.get("cautions", [])
    more = (
        [f"The dashboard has {len(cautions) - CAUTIONS} more."] if len(cautions) > CAUTIONS else []
    )
    return [sentences(state), *cautions[:CAUTIONS], *more]
