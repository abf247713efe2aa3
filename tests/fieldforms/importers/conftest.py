import pytest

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
