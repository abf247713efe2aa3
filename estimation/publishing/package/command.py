"""`upriver import package`."""

from argparse import ArgumentParser
from collections.abc import Callable, Mapping
from typing import Any

from estimation.publishing.package import uploads  # noqa: F401  (a worker must know its task)
from fieldforms.errors import Refused
from fieldforms.management.other_imports import OtherImport


def _declare(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a zip from `upriver export package`")
    parser.add_argument("--station", help="a code for the station, in place of the package's")
    parser.add_argument("--year", type=int, help="refuse a package of any other year")
    parser.add_argument("--create", action="store_true", help="implied: what is missing is made")
    parser.add_argument("--dry-run", action="store_true", help="check it, and store nothing")


def _run(options: Mapping[str, Any], say: Callable[[str], None]) -> None:
    # Every process imports this module at start-up, and few need these.
    from estimation.engine import recomputing
    from estimation.publishing.package.reading import MOST_PACKAGE_BYTES, Package
    from estimation.publishing.package.restoring import restore
    from fieldforms.importers.files import read_path

    package = Package(read_path(options["file"], most_bytes=MOST_PACKAGE_BYTES))
    if options["year"] not in (None, package.about.get("year")):
        raise Refused(f"{package.name} is not of {options['year']}.")
    say("The checksums agree. Reading the records…")
    done = restore(package=package, code=options["station"], dry_run=options["dry_run"])
    say("\n".join(done.notes))
    if options["dry_run"]:
        say("Dry run: nothing was stored.")
        return
    results = recomputing.recompute(done.season.pk, retry_failures=True)
    if unlike := package.results_unlike(results.season):
        say(
            f"Imported, but these tables now differ from the package's: {', '.join(unlike)}. "
            "The methods, the station's other seasons or history, or (in season) the date differ."
        )
    else:
        say("Imported. Computed afresh, every result table agrees with the package's.")


IMPORT_PACKAGE = OtherImport(
    "A finished dataset: a whole season, with its history.", _declare, _run
)
