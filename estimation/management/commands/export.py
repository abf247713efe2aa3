import codecs
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser

from estimation.engine import recomputing, registry
from estimation.engine.bayesian.inputs import stale_fits
from estimation.publishing.exports import orders
from estimation.publishing.exports.registry import Order, exports, find_export
from fieldforms.errors import Refused
from fieldforms.kinds import shown
from fieldforms.management.base import UpriverCommand
from fieldforms.services.stations import find_station

TEXT_FORMATS = ("csv", "json", "html", "svg", "txt")
COMMON_FILTERS = ("species", "site", "date_from", "date_to")


def _flags() -> dict[str, str]:
    """The options that have a flag of their own. Any option can be given with --where."""
    return {
        option.name: option.help
        for export in exports().values()
        for option in export.options
        if option.name in (*COMMON_FILTERS, "state") or export.columns is None
    }


class Command(UpriverCommand):
    requires_system_checks = ["analyses"]
    help = "Write a table, a report or the finished dataset, brought up to date first."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("table", help=f"one of: {', '.join(sorted(exports()))}")
        parser.add_argument("--station", required=True, help="the station's code")
        parser.add_argument(
            "--year",
            required=True,
            help="a year; for a table also 2019,2023 or 2015-2025 or all",
        )
        for name, meaning in _flags().items():
            parser.add_argument(f"--{name.replace('_', '-')}", help=meaning)
        parser.add_argument(
            "--where", action="append", metavar="COLUMN=VALUE", help="only rows with this value"
        )
        parser.add_argument("--release", type=int, help="as stored with this release")
        parser.add_argument(
            "--format",
            choices=sorted({kind for export in exports().values() for kind in export.formats}),
            help="default: the output's extension, or csv for a table",
        )
        parser.add_argument(
            "--output", type=Path, help="a file or folder; default: standard output"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        path = Path(options["output"]) if options["output"] else None
        order = _order(options, path)
        if not path and order.format not in TEXT_FORMATS and not self._takes_bytes():
            raise CommandError(f"This cannot be shown here; give --output FILE.{order.format}.")
        file = orders.released(order, options["release"]) or self._produce(order)
        for warning in order.export.warnings(order):
            self.say(warning)
        if path:
            self._save(path / file.name if path.is_dir() else path, file, order)
        else:
            self._print(file)

    def _produce(self, order: Order) -> orders.File:
        names = order.export.analyses
        for season in order.seasons if names != () else ():
            if stale := "; ".join(stale_fits(season)):
                self.say(f"Stale fits, which are still used: {stale}. `upriver fit` renews them.")
            results = recomputing.recompute(season.pk, retry_failures=True)
            for analysis in (registry.analyses()[name] for name in names or ()):
                if analysis.queue == "slow" and results.is_stale(analysis):
                    self.say(f"The {analysis.name} analysis has not run on the latest records.")
            season.refresh_from_db()
        return orders.produce(order)

    def _save(self, path: Path, file: orders.File, order: Order) -> None:
        try:
            # Whole first, so that a failure half-way leaves an earlier file as it was.
            with tempfile.TemporaryFile() as draft:
                accents = False
                for piece in file.pieces:
                    accents = accents or not piece.isascii()
                    draft.write(piece)
                draft.seek(0)
                with path.open("wb") as out:
                    # Only where it is needed, since some scripts stumble on it.
                    if accents and file.may_be_marked(order):
                        out.write(codecs.BOM_UTF8)
                    shutil.copyfileobj(draft, out)
        except OSError as error:
            raise CommandError(f"Cannot write {path}: {error.strerror}.") from None
        self.say(f"Wrote {path} ({'as released' if file.stored else order.data_status}).")

    def _takes_bytes(self) -> bool:
        return hasattr(self.stdout, "buffer") and not sys.stdout.isatty()

    def _print(self, file: orders.File) -> None:
        # Bytes, where the stream takes them, so that no console's code page spoils the text.
        if stream := getattr(self.stdout, "buffer", None):
            stream.writelines(file.pieces)
            stream.flush()
        else:
            self.stdout.write(b"".join(file.pieces).decode(), ending="")


def _order(options: dict[str, Any], path: Path | None) -> Order:
    export = find_export(options["table"])
    seasons = orders.seasons_in(find_station(options["station"]), str(options["year"]))
    given = {name: options[name] for name in _flags()}
    for pair in options["where"] or ():
        name, equals, value = pair.partition("=")
        if not (equals and value.strip()):
            raise Refused(f"Write --where as COLUMN=VALUE, not {shown(pair)}.")
        given[name.strip()] = value
    extension = path.suffix.lower().lstrip(".") if path else ""
    kind = options["format"] or (extension if extension in orders.CONTENT_TYPES else None)
    return orders.make_order(export=export, seasons=seasons, kind=kind, options=given)
