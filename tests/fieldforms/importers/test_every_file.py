"""Walks the folder of real data, so that no file in it is forgotten."""

import csv
import io
import json
from fnmatch import fnmatch

import pytest

from fieldforms.importers.files import read_path
from fieldforms.importers.layout import all_layouts
from fieldforms.importers.running import run_import

# The first pattern that fits gives the layout, its file input and its options.
LAYOUTS = {
    "*Clarity_vis20min.csv": ("tower", "clarity", {}),
    "*_vis20min.csv": ("tower", "counts", {}),
    "*_expansionsheet.csv": ("tower", "counts", {}),
    "*_runtiming.csv": ("history", "file", {"species": "chinook"}),
    "*_historic_2025.csv": ("species-counts", "file", {}),
    "AllCarcassData*": ("lengths", "file", {}),
    "tethered_fish.csv": ("tethered", "file", {}),
    "*Sonar Reviewed*": ("sonar", "file", {"bank": ["near=towerside", "far=coachman"]}),
    "asl*.csv": ("fish", "file", {"year": None}),
    "releases_*": ("rmis-releases", "file", {}),
    "recoveries_*": ("rmis-recoveries", "file", {"year": None}),
    "*_surveys.csv": ("stream-surveys", "file", {}),
    "*.json": ("fish-counts", "file", {}),
}
# Results, and the folders that go through `import auto` in tests of their own.
TESTED_APART = ("agency-results", "weirs", "other-projects", "area-under-curve")


def rows_in(path):
    text = path.read_bytes().decode("latin-1")
    if path.suffix == ".json":
        return len(json.loads(text)["DATA"]) + 1
    return len(list(csv.reader(io.StringIO(text, newline=""))))


@pytest.mark.one_stack
def test_every_input_file_imports_with_each_row_accounted_for(shared_data, db):
    paths = [p for p in shared_data.rglob("*.*") if p.parent.name not in TESTED_APART]
    assert len(paths) >= len(LAYOUTS)
    for number, path in enumerate(sorted(paths)):
        fitting = [how for pattern, how in LAYOUTS.items() if fnmatch(path.name, pattern)]
        assert fitting, f"No layout is named for {path.name}."
        layout, given_as, options = fitting[0]
        done = run_import(
            layout=all_layouts()[layout],
            files={given_as: [read_path(str(path), "chinook" if given_as == "counts" else "")]},
            options={"station": f"river-{number}", "year": 2025, "create": True} | options,
        )
        assert done.stored, done.report["notes"][0]
        (account,) = done.report["files"]
        assert account["added"] + account["skipped"] == account["rows"] == rows_in(path), account
        # Sheets and tables of past years have blank lines for days outside the season.
        least = 0.3 if layout in ("tower", "history") else 0.9
        assert account["added"] >= least * account["rows"], account
