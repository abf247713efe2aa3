"""The agency's 2025 sheets, through import, database, task and export."""

import csv
import io

import pytest
from django.core.management import call_command

from estimation.engine import recomputing, tasks
from fieldforms.models import Season


@pytest.mark.parametrize(("river", "days"), [("Chena", 28), ("Salcha", 39)])
def test_every_day_equals_the_agencys(db, shared_data, monkeypatch, river, days):
    folder = shared_data / "chena-salcha-2025"
    sheet = f"{folder}/input/{river}{{}}_vis20min.csv".format
    season = ["--station", river.lower(), "--year", "2025"]
    counts = ["--counts", f"chinook={sheet('King')}", "--counts", f"chum={sheet('Chum')}"]
    call_command("import", "tower", "--create", *season, "--clarity", sheet("Clarity"), *counts)
    tasks.recompute.apply([Season.objects.get().pk], throw=True)
    # From here on, the numbers can only be those that the task stored.
    monkeypatch.delattr(recomputing, "run")

    for species in ("Chinook", "Chum"):
        out = io.StringIO()
        call_command("export", "daily", *season, "--species", species, stdout=out)
        rows = csv.DictReader(out.getvalue().splitlines())
        ours = {row["date"]: row for row in rows if row["method"] == "tower"}
        published = folder / "agency-results" / f"ChenaSalcha_{river}{species}_2025.csv"
        rows = csv.DictReader(published.read_text().splitlines())
        theirs = {row[""]: row for row in rows if row["vis_var_expansion"] != "NA"}
        assert ours.keys() == theirs.keys()
        assert len(ours) == days
        for date, row in ours.items():
            expected = [float(theirs[date][n]) for n in ("vis_count_expanded", "vis_var_expansion")]
            found = [float(row["tower_estimate"]), float(row["tower_variance"])]
            assert found == pytest.approx(expected, abs=1e-9), date
            assert row["estimate"] == row["tower_estimate"]
            if row["periods"] == "24":
                assert float(row["variance"]) == pytest.approx(expected[1], abs=1e-9), date
            assert float(row["variance"]) >= expected[1] - 1e-9, date
