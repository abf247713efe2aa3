import io
import sys
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser

from estimation import engine
from estimation.exports.results import export_rows
from estimation.exports.writers import FORMATS
from estimation.fitting import inputs
from estimation.fitting.status import stale_titles
from estimation.registry import find_table, result_tables
from fieldforms.management.base import UpriverCommand, add_season_arguments, season_from


class Command(UpriverCommand):
    help = "Write a season's result table, brought up to date first."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("table", help=f"one of: {', '.join(sorted(result_tables()))}")
        add_season_arguments(parser)
        parser.add_argument("--species", help="only this species' rows")
        parser.add_argument(
            "--format", choices=FORMATS, help="default: the output's extension, or csv"
        )
        parser.add_argument("--output", type=Path, help="default: standard output")

    def handle(self, *args: Any, **options: Any) -> None:
        analysis, table = find_table(options["table"])
        season = season_from(options)
        if season.fits.exists():
            inputs.check(season)
            if stale := "; ".join(stale_titles(season)):
                self.say(f"Stale fits, which are still used: {stale}. `upriver fit` renews them.")
        results = engine.recompute(season.pk, retry_failures=True)
        rows = export_rows(
            results=results, analysis=analysis, table=table, species=options["species"]
        )
        if results.is_stale(analysis):
            self.say(f"The {analysis.name} analysis has not run on the latest records.")
        path = Path(options["output"]) if options["output"] else None
        extension = path.suffix.lower().lstrip(".") if path else ""
        name = options["format"] or (extension if extension in FORMATS else "csv")
        content = io.BytesIO()
        FORMATS[name].write(table, rows, content)
        if path:
            self._save(path, content.getvalue(), len(rows))
        else:
            self._print(content.getvalue(), binary=name == "xlsx")

    def _save(self, path: Path, content: bytes, rows: int) -> None:
        try:
            path.write_bytes(content)
        except OSError as error:
            raise CommandError(f"Cannot write {path}: {error.strerror}.") from None
        self.say(f"Wrote {rows:,} rows to {path}.")

    def _print(self, content: bytes, *, binary: bool) -> None:
        if binary and sys.stdout.isatty():
            raise CommandError("A workbook cannot be shown here; give --output FILE.xlsx.")
        # Bytes, where the stream takes them, so that no console's code page spoils the text.
        if stream := getattr(self.stdout, "buffer", None):
            stream.write(content)
            stream.flush()
        elif binary:
            raise CommandError("This output takes only text; give --output FILE.xlsx.")
        else:
            self.stdout.write(content.decode(), ending="")
