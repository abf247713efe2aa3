import csv
import io
import shlex
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command

from fieldforms.importers.files import Upload
from fieldforms.importers.layout import all_layouts
from fieldforms.importers.running import run_import


@pytest.fixture
def load(season):
    """`load("ages", text)` imports into the season, and gives the report."""

    def load(layout, content, *, skip_bad_rows=False, **options):
        content = content.encode() if isinstance(content, str) else content
        return run_import(
            layout=all_layouts()[layout],
            files={"file": [Upload("table.csv", content)]},
            options={"station": "alder", "year": 2025} | options,
            skip_bad_rows=skip_bad_rows,
        ).report

    return load


@pytest.fixture
def noted():
    """All that a report lists under the titles that start with some words."""

    def noted(report, title):
        notes = (note for note in report["notes"] if note["title"].startswith(title))
        return "\n".join(item for note in notes for item in note["items"])

    return noted


@pytest.fixture
def upriver(db, tmp_path):
    """`upriver("import auto --year 2024", text)` runs at Birch, and gives what it said."""

    def upriver(command, *files, name="table.csv"):
        paths = []
        for file in files:
            if not isinstance(file, Path):
                (tmp_path / name).write_bytes(file.encode() if isinstance(file, str) else file)
            paths.append(str(file if isinstance(file, Path) else tmp_path / name))
        said = io.StringIO()
        try:
            call_command(*shlex.split(command), "--station=birch", *paths, stderr=said)
        except CommandError as error:
            raise CommandError(f"{said.getvalue()}{error}") from None
        return said.getvalue()

    return upriver


@pytest.fixture
def exported(upriver, tmp_path):
    """`exported("season", 2024)` gives the rows of one of Birch's tables."""

    def exported(table, year):
        upriver(f"export {table} --year {year} --output {shlex.quote(str(tmp_path / 'out.csv'))}")
        return list(csv.DictReader(io.StringIO((tmp_path / "out.csv").read_text("utf-8-sig"))))

    return exported
