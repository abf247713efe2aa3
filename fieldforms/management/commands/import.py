import time
from argparse import ArgumentParser
from pathlib import Path
from typing import Any
from uuid import UUID

from fieldforms.errors import Refused
from fieldforms.importers.blanks import blank_csv, blank_workbook
from fieldforms.importers.files import Upload, read_path
from fieldforms.importers.layout import FileInput, Layout, all_layouts
from fieldforms.importers.report import as_lines
from fieldforms.importers.running import run_import
from fieldforms.importers.undoing import undo_import
from fieldforms.kinds import Choice, Species, shown
from fieldforms.management.base import UpriverCommand
from fieldforms.management.other_imports import OTHER_IMPORTS
from fieldforms.protocol.season import SeasonSettings

ITEMS_SHOWN = 3
SECONDS_BETWEEN_PROGRESS = 1


class Command(UpriverCommand):
    help = "Import CSV, TSV or XLSX files, all or nothing, or undo an import."

    def add_arguments(self, parser: ArgumentParser) -> None:
        layouts = parser.add_subparsers(dest="layout", required=True, metavar="LAYOUT")
        for name, layout in all_layouts().items():
            _declare(layouts.add_parser(name, help=layout.help, description=layout.help), layout)
        blank = layouts.add_parser("template", help="Write a layout's blank template.")
        names = [name for name, layout in all_layouts().items() if layout.template]
        blank.add_argument("name", choices=names, metavar="LAYOUT", help=", ".join(names))
        blank.add_argument("--output", type=Path, metavar="FILE", help="a .csv or .xlsx file")
        blank.add_argument("--species", action="append", help="one to give columns to")
        for name, other in OTHER_IMPORTS.items():
            other.declare(layouts.add_parser(name, help=other.help, description=other.help))
        undo = layouts.add_parser("undo", help="Take back an import.")
        undo.add_argument("id", type=UUID, help="as printed when it was imported")

    def handle(self, *args: Any, **options: Any) -> None:
        if options["layout"] == "undo":
            self._undo(options["id"])
        elif options["layout"] == "template":
            self._template(all_layouts()[options["name"]], options["species"], options["output"])
        elif options["layout"] in OTHER_IMPORTS:
            OTHER_IMPORTS[options["layout"]].run(options, self.say)
        else:
            self._import(all_layouts()[options["layout"]], options)

    def _template(self, layout: Layout, names: list[str] | None, path: Path | None) -> None:
        try:
            species = [Species().clean(name) for name in names or SeasonSettings.read({}).species]
            if path is None:
                self.stdout.write(blank_csv(layout, species).decode("utf-8-sig"), ending="")
            else:
                make = blank_workbook if path.suffix.lower() == ".xlsx" else blank_csv
                path.write_bytes(make(layout, species))
        except ValueError as error:
            raise Refused({"species": str(error)}) from None
        except OSError as error:
            raise Refused(f"{path}: {error.strerror}.") from None

    def _import(self, layout: Layout, options: dict[str, Any]) -> None:
        self._last_progress = time.monotonic()
        result = run_import(
            layout=layout,
            files={file.name: _uploads(file, options[file.name]) for file in layout.files},
            options=options | {"columns": _columns(options["column"] or [])},
            dry_run=options["dry_run"],
            skip_bad_rows=options["skip_bad_rows"],
            progress=self._progress,
        )
        *details, totals = as_lines(result.report, ITEMS_SHOWN)
        self.say("\n".join(details))
        if options["report"]:
            self._save_report(options["report"], result.report)
        if result.report["bad_rows"] and not options["skip_bad_rows"]:
            raise Refused(
                "Nothing was imported. Mend the bad rows, or add --skip-bad-rows. "
                "To do without a column, add --column NAME= with nothing after it."
            )
        self.say(totals)
        if not result.stored:
            self.say("Dry run: nothing was stored.")
        elif result.report["records"]["added"] or result.report["records"]["changed"]:
            self.say(f"Imported. To take it back: upriver import undo {result.id}")
        else:
            self.say("Nothing was changed.")

    def _save_report(self, path: Path, report: dict[str, Any]) -> None:
        try:
            path.write_text("\n".join(as_lines(report)) + "\n", encoding="utf-8")
        except OSError as error:
            self.say(f"The report could not be written to {path}: {error.strerror}.")

    def _progress(self, done: int, total: int) -> None:
        if time.monotonic() - self._last_progress >= SECONDS_BETWEEN_PROGRESS:
            self._last_progress = time.monotonic()
            self.say(f"{done:,} of {total:,} records")

    def _undo(self, import_id: UUID) -> None:
        report: Any = undo_import(import_id=import_id).undo_report
        for item in report["items"]:
            self.say(f"Left, because a person has changed it since: {item}")
        self.say(f"Undone. Records taken back: {report['reverted']:,}.")


def _declare(parser: ArgumentParser, layout: Layout) -> None:
    if "station" in layout.scope.value:
        parser.add_argument("--station", required=True, help="the station's code")
    if "year" in layout.scope.value:
        parser.add_argument("--year", required=not layout.year_optional, type=int)
    for file in layout.files:
        details: dict[str, Any] = {"metavar": "SPECIES=FILE" if file.per_species else "FILE"}
        if file.positional:
            counts = ("+", "*") if file.many or file.per_species else (None, "?")
            details["nargs"] = counts[not file.required]
        else:
            details |= {"action": "append", "required": file.required}
        name = file.name if file.positional else _flag(file.name)
        parser.add_argument(name, help=file.help or file.label, **details)
    for option in layout.all_options:
        parser.add_argument(
            _flag(option.name),
            required=option.required,
            action="append" if option.many else "store",
            metavar="|".join(option.kind.labels)
            if isinstance(option.kind, Choice)
            else option.spelled or None,
            help=option.help or option.label,
        )
    parser.add_argument(
        "--column",
        action="append",
        metavar="NAME=HEADING",
        help="read one of the layout's columns from this heading; NAME= leaves it unread",
    )
    switches = {
        "--create": "make a missing station, season, site or species",
        "--dry-run": "report what would happen, and store nothing",
        "--skip-bad-rows": "import the rest, leaving out the rows listed as bad",
    }
    for switch, meaning in switches.items():
        parser.add_argument(switch, action="store_true", help=meaning)
    parser.add_argument("--report", type=Path, metavar="FILE", help="write the full report here")


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _columns(pairs: list[str]) -> dict[str, str]:
    if malformed := [pair for pair in pairs if "=" not in pair]:
        raise Refused(f"Write --column as NAME=HEADING, not {shown(malformed[0])}.")
    return {name.strip(): heading.strip() for name, heading in (p.split("=", 1) for p in pairs)}


def _uploads(file: FileInput, given: str | list[str] | None) -> list[Upload]:
    paths = [given] if isinstance(given, str) else given or []
    if not file.per_species:
        if len(paths) > 1 and not file.many:
            raise Refused(f"Give {_flag(file.name)} only once.")
        return [read_path(path) for path in paths]
    uploads: dict[str, Upload] = {}
    for pair in paths:
        name, _, path = pair.partition("=")
        if not path:
            raise Refused(f"Write {_flag(file.name)} as SPECIES=FILE, not {shown(pair)}.")
        try:
            species = Species().clean(name)
        except ValueError as error:
            raise Refused({file.name: str(error)}) from None
        if species in uploads:
            raise Refused({file.name: f"{species} is given twice."})
        uploads[species] = read_path(path, species)
    return list(uploads.values())
