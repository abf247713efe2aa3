"""Finds each file's layout, says which and why, and hands the file to it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from shlex import quote
from typing import Any

from fieldforms.errors import Refused
from fieldforms.importers.files import Upload, check_size, is_workbook, open_zip
from fieldforms.importers.fitting import LayoutFit, Sample, Strength
from fieldforms.importers.grids import tidy
from fieldforms.importers.guesses import Found
from fieldforms.importers.job import Job
from fieldforms.importers.layout import (
    READING_OPTIONS,
    SELECTING_OPTIONS,
    SPECIES,
    FileInput,
    Layout,
    Option,
    Proposal,
    add_layout,
    all_layouts,
)
from fieldforms.importers.mappings import recall
from fieldforms.importers.options import clean_options
from fieldforms.importers.report import FOUND, INFO, WARNING
from fieldforms.importers.table import Hints
from fieldforms.kinds import Choice, Text, shown

NAME = "auto"
REMEMBERED = "Read as an earlier file with these headings was"
OWN_OPTIONS = (
    Option("read_as", "Read as", Text(40), "The layout, where two fit.", spelled="LAYOUT"),
    Option(
        "remembered",
        "Remembered mapping",
        Choice({"use": "Use", "ignore": "Ignore"}),
        "Whether to read the file as the station's last one with these headings was.",
    ),
)


@dataclass(frozen=True)
class Match:
    upload: Upload
    layout: Layout
    fit: LayoutFit
    options: Mapping[str, Any]
    remembered: Mapping[str, Any]


class Auto(Layout):
    """It takes the options of every other layout, and passes each its own."""

    @property
    def all_options(self) -> tuple[Option, ...]:
        own = (*self.main_options, *SELECTING_OPTIONS, *READING_OPTIONS)
        others: dict[str, Option] = {}
        for option in (each for layout in _layouts().values() for each in layout.options):
            if option.name not in (each.name for each in own):
                loose = replace(option, kind=Text(200), required=False, many=True)
                others.setdefault(option.name, loose)
        return (*own, *others.values())


def _layouts() -> dict[str, Layout]:
    return {name: layout for name, layout in all_layouts().items() if name != NAME}


def _match(job: Job, upload: Upload) -> Match:
    check_size(upload.name, len(upload.content))
    _refuse_package(upload)
    given = {name: value for name, value in job.options.items() if value}
    sample = Sample(upload, given, job.hints)
    earlier = None if given.get("remembered") == "ignore" else recall(sample)
    layouts = _layouts()
    if earlier and given.get("read_as") not in (None, earlier.layout):
        earlier = None
    remembered = {k: v for k, v in earlier.options.items() if k not in given} if earlier else {}
    options = remembered | given
    if remembered:
        sample = Sample(upload, options, Hints.of(options))
    if name := options.get("read_as"):
        if name not in layouts:
            raise Refused({"read_as": f"{shown(name)} is not one of: {', '.join(layouts)}."})
        why = "you chose it" if given.get("read_as") else "you chose it for such a file before"
        fit = layouts[name].fit(sample) or LayoutFit(Strength.POSSIBLE, why)
        return Match(upload, layouts[name], replace(fit, why=why), options, remembered)
    fits = {name: found for name, layout in layouts.items() if (found := layout.fit(sample))}
    top = max(map(_rank, fits.values()), default=None)
    best = [name for name, fit in fits.items() if _rank(fit) == top]
    if earlier and earlier.layout in fits and (earlier.layout in best or "columns" in remembered):
        best = [earlier.layout]
    if len(best) != 1:
        job.tell_layouts(
            [], [Found(name=n, file=upload.name, why=fits[n].why, remembered={}) for n in best]
        )
        raise _undecided(sample, [layouts[name] for name in best])
    return Match(upload, layouts[best[0]], fits[best[0]], options, remembered)


def _rank(fit: LayoutFit) -> tuple[int, int]:
    return fit.strength, fit.columns_read


def _refuse_package(upload: Upload) -> None:
    if upload.is_zip and not is_workbook(upload):
        with open_zip(upload) as archive:
            if any(name.endswith("datapackage.json") for name in archive.namelist()):
                raise Refused(
                    f"{upload.name} is a finished dataset, which makes a season of its own. Import "
                    "it under “Finished dataset”, or with “upriver import package”."
                )


def _undecided(sample: Sample, layouts: Sequence[Layout]) -> Refused:
    name = sample.upload.name
    if layouts:
        labels = " or ".join(f"“{layout.label}”" for layout in layouts)
        flags = " or ".join(f"--read-as {layout.name}" for layout in layouts)
        return Refused(f"{name} could be {labels}. Say which with {flags}.")
    rows = [
        [cell for cell in tidy(cells) if cell] for grid in sample.grids() for cells in grid[:20]
    ]
    widest = max(rows, key=len, default=[])
    if not (widest or sample.text.strip()):
        return Refused(f"{name} holds no table.")
    headings = ", ".join(cell[:40] for cell in widest[:40]) or shown(sample.text.split("\n")[0])
    return Refused(
        f"No layout fits {name}, whose headings seem to be: {headings}. Say what it holds with "
        "--read-as LAYOUT, and you will be asked for the columns that were not found."
    )


def _groups(matches: Sequence[Match]) -> list[list[Match]]:
    """Files go together where their layout takes several, and they have the same options."""
    groups: list[list[Match]] = []
    for match in sorted(matches, key=lambda match: match.layout.order):
        inputs = match.layout.files
        last = groups[-1][0] if groups else None
        is_alike = last and last.layout is match.layout
        if (is_alike and len(inputs) > 1) or (
            last and is_alike and inputs[0].many and _options(last) == _options(match)
        ):
            groups[-1].append(match)
        else:
            groups.append([match])
    return groups


def _options(match: Match) -> dict[str, Any]:
    return {"year": None} | dict(match.fit.options) | dict(match.options)


def _say(job: Job, match: Match) -> None:
    name, layout = match.upload.name, match.layout
    job.report.note(FOUND, f"{name} is read as {layout.label} ({layout.name}): {match.fit.why}.")
    if told := _as_flags(match.remembered):
        afresh = "To start afresh, add --remembered ignore."
        item = (
            "Its columns and options are those of the last such import."
            if job.actor.user
            else f"{told}. {afresh}"
        )
        job.report.note(REMEMBERED, f"{name}: {item}", INFO if job.actor.user else WARNING)


def _as_flags(options: Mapping[str, Any]) -> str:
    flags = []
    for name, value in options.items():
        if name == "columns":
            name, value = "column", [f"{column}={heading}" for column, heading in value.items()]
        values = value if isinstance(value, list) else [value]
        flags += [f"--{name.replace('_', '-')} {quote(str(each))}" for each in values]
    return " ".join(flags)


def _warn_of_unused(job: Job, layouts: Sequence[Layout]) -> None:
    taken = {option.name for layout in layouts for option in layout.all_options}
    for option in AUTO.all_options:
        is_passed_on = option not in OWN_OPTIONS and option is not SPECIES
        if is_passed_on and job.options[option.name] and option.name not in taken:
            job.report.note("Options that these files have no use for", option.flag, WARNING)


def read(job: Job) -> Iterator[Proposal]:
    matches = [_match(job, upload) for upload in job.files["file"]]
    for match in matches:
        _say(job, match)
    _warn_of_unused(job, [match.layout for match in matches])
    for group in _groups(matches):
        layout, options = group[0].layout, _options(group[0])
        job.tell_layouts(
            [
                Found(
                    name=layout.name,
                    file=m.upload.name,
                    why=m.fit.why,
                    remembered=dict(m.remembered),
                )
                for m in group
            ]
        )
        if "year" in layout.scope.value and not (layout.year_optional or options["year"]):
            name = group[0].upload.name
            raise Refused(f"{name} is read as {layout.label}. Name its season with --year.")
        own = clean_options(layout, options) | {"read_as": options.get("read_as")}
        try:
            for proposal in layout.read(job.for_layout(layout.name, _files(layout, group), own)):
                job.restatements[proposal.form] = layout.restate
                yield proposal
        except Refused as refusal:
            # The preview shows the layout and its options, but a command has no report to show.
            if job.actor.user:
                raise
            raise Refused(f"{refusal}\n{_how_read(group[0])}") from None


def _how_read(match: Match) -> str:
    said = f"It was read as {match.layout.label} ({match.layout.name}): {match.fit.why}."
    if told := _as_flags(match.remembered):
        said += f" Remembered: {told}. To start afresh, add --remembered ignore."
    return said


def _files(layout: Layout, group: Sequence[Match]) -> dict[str, list[Upload]]:
    inputs = {file.name: file for file in layout.files}
    files: dict[str, list[Upload]] = {name: [] for name in inputs}
    for match in group:
        file, upload = inputs[match.fit.input or layout.files[-1].name], match.upload
        key = match.fit.key or (match.options.get("species") if file.per_species else "")
        if file.per_species and not key:
            raise Refused(
                f"{upload.name} is read as {layout.label}, but its name tells neither its species "
                "nor that it holds clarity. Name its species with --species."
            )
        if not file.many and (twin := [each for each in files[file.name] if each.key == key]):
            raise Refused(
                f"{twin[0].name} and {upload.name} both seem to hold {key or file.name}. "
                "Import them one at a time."
            )
        files[file.name].append(replace(upload, key=key or ""))
    return files


AUTO = Auto(
    NAME,
    "Any file",
    "Finds each file's layout, says which and why, and imports it.",
    read,
    files=(FileInput("file", "Files", positional=True, many=True),),
    options=OWN_OPTIONS,
    year_optional=True,
    order=-1,
)
add_layout(AUTO)
