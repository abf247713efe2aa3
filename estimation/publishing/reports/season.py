"""The season report: a summary, methods, each species' results, data quality and settings."""

from estimation.engine.results import Results
from estimation.publishing.reports import headlines, quality
from estimation.topics.abundance.tables import ESTIMATES, SEASON
from estimation.web.documents import cells
from estimation.web.documents.blocks import Bullets, Document, Grid, Heading, Paragraph, sentences
from estimation.web.documents.sections import sections
from estimation.web.documents.subject import Subject, subjects
from estimation.web.standing import standings
from estimation.web.wording import TRUST_LABELS, long_date
from fieldforms.models import Season
from fieldforms.protocol.abundance import SOURCES, AbundanceSettings
from fieldforms.protocol.groups import Group, effective_protocol
from fieldforms.protocol.season import SeasonSettings
from fieldforms.species import species_name


def season_report(results: Results, species: str | None = None) -> Document:
    document = Document.about(results.season, "season report", byline(results.season))
    every = subjects(results, species)
    parts = [(each, [s for s in sections() if s.applies(each)]) for each in every]
    used = [section for section in sections() if any(section in own for _, own in parts)]

    document.add(Heading("Summary"))
    for subject, own in parts:
        opening = headlines.escapement(subject) or "There is no estimate of escapement."
        findings = list(filter(None, (section.summary(subject) for section in own)))
        document.add(Paragraph(opening, lead=f"{subject.name}."), Bullets(findings))
    document.add(_totals(every), *map(_side_by_side, every))

    if used:
        document.add(Heading("Methods"))
        document.add(*(Paragraph(s.methods(results.season), lead=f"{s.title}.") for s in used))
    for subject, own in parts:
        if own:
            document.add(Heading(f"Results: {subject.name}"))
        for section in own:
            document.add(Heading(section.title, 2))
            section.write(document, subject)

    document.add(Heading("Data quality"))
    quality.write(document, results)
    groups = [
        SeasonSettings,
        AbundanceSettings,
        *(group for s in used for group in (*s.settings, *s.more_settings(results.season))),
    ]
    document.add(Heading("Settings"))
    document.say(
        "These settings produced the estimates. The same records and settings give the same "
        "numbers, since every simulation is seeded.",
        _settings(results.season, list(dict.fromkeys(groups))),
    )
    return document


def byline(season: Season) -> str:
    now = season.station.now()
    return (
        f"Written by Upriver on {long_date(now.date())}, {now.year}, "
        f"from revision {season.revision:,} of the season's records."
    )


def _totals(every: list[Subject]) -> Grid:
    rows = [each.row(SEASON) | {"name": each.name} for each in every]
    goals = SeasonSettings.of(every[0].season).goals
    judged = standings(every[0].results)
    for row in rows:
        if standing := judged.get(row.get("species", "")):
            row["trust"] = standing.trust
        if goal := goals.get(row.get("species", "")):
            row["goal"] = _goal(*goal)
    return Grid(
        f"Estimated escapement by species, {every[0].where}.",
        (
            cells.text("Species", "name"),
            cells.text("Sizes", "size_class", {"all": "All", "large": "Large"}),
            cells.text("Source", "source", SOURCES),
            cells.count("Estimate", "estimate"),
            cells.count("SE", "se"),
            cells.span("95% interval", "lower", "upper"),
            cells.text("Trust", "trust", TRUST_LABELS),
            cells.text("Goal", "goal"),
        ),
        [row for row in rows if row.get("estimate") is not None],
    )


def _side_by_side(subject: Subject) -> Grid | None:
    rows = subject.rows(ESTIMATES)
    fields = (
        cells.text("Source", "basis"),
        cells.count("Estimate", "estimate"),
        cells.span("95% interval", "lower", "upper"),
        cells.text("Trust", "trust", TRUST_LABELS),
        cells.yes_no("Adopted", "adopted"),
    )
    reasons = [f"{row['basis']}: {row['trust_reason']}" for row in rows if row["trust_reason"]]
    caption = f"Each estimate of {subject.name} escapement, {subject.where}."
    return Grid(caption, fields, rows, sentences(reasons)) if len(rows) > 1 else None


def _goal(lower: int, upper: int | None) -> str:
    return f"at least {lower:,}" if upper is None else f"{lower:,}–{upper:,}"


def _settings(season: Season, groups: list[type[Group]]) -> Grid:
    values, rows = effective_protocol(season), []
    current = SeasonSettings.of(season)
    worded = {
        "species": ", ".join(map(species_name, current.species)),
        "goals": "; ".join(f"{species_name(s)} {_goal(*g)}" for s, g in current.goals.items()),
    }
    for group in groups:
        title = group.title
        for setting in group.settings():
            if text := worded.get(setting.name, setting.text_of(values[setting.name])):
                text = getattr(setting.kind, "labels", {"true": "Yes", "false": "No"}).get(
                    text, text
                )
                changed = "" if values[setting.name] == setting.default else " *"
                value = f"{text} {setting.unit}".strip() + changed
                rows.append({"group": title, "label": setting.label, "value": value})
                title = " "
    return Grid(
        f"Settings used, {season.station.name}, {season.year}.",
        (
            cells.text("Group", "group"),
            cells.text("Setting", "label"),
            cells.text("Value", "value"),
        ),
        rows,
        note="* Changed from the default. Settings that are blank are not listed.",
    )
