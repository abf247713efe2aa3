"""The water reading, as the docs of release 6cdb71a show it, in the folders that they name."""

import csv
import io
import shutil
import sys

import pytest

from tests.released.comparing import HERE, unpack_database
from tests.support.installation import ROOT, Installation

FORM = """
from fieldforms.definitions import field_form, optional, required
from fieldforms.kinds import Day, Real, Whole
from fieldforms.models import Record


@field_form("water_reading", "Water reading", slot=("date", "hour"))
class WaterReading(Record):
    date = required("Date", Day(), carry=True)
    hour = required("Hour", Whole(0, 23))
    temperature = optional("Temperature", Real(-2, 35), unit="°C")
"""

ANALYSIS = """
from django.db.models import Max

from estimation.registry import Analysis, Context, Output
from estimation.tables import DATE, Column, Table
from fieldforms.models.water import WaterReading

WARMEST = Table(
    "warmest",
    "Warmest water",
    "A row per day.",
    (
        DATE,
        Column("temperature", "number", "Temperature", "The day's highest reading.", "°C"),
    ),
)


def compute(context: Context) -> Output:
    days = WaterReading.counting(context.season).values("date").annotate(top=Max("temperature"))
    return Output({WARMEST.name: [{"date": d["date"], "temperature": d["top"]} for d in days]})


ANALYSIS = Analysis("water", compute, (WARMEST,), inputs=("water_reading",))
"""

LAYOUT = """
from collections.abc import Iterator

from fieldforms.importers.job import Job
from fieldforms.importers.layout import FileInput, Layout, Proposal, add_layout
from fieldforms.importers.reader import Column, Shape
from fieldforms.importers.table import Row
from fieldforms.models.water import WaterReading

SHAPE = Shape([Column("date", ("day",)), Column("hour"), Column("temperature", ("temp",))])


def read(job: Job) -> Iterator[Proposal]:
    season, form = job.season(), WaterReading.form

    def propose(row: Row) -> Proposal:
        values = {name: row.value(name, f.kind, season.year) for name, f in form.fields.items()}
        return Proposal(season, form, values, [row])

    return job.each(job.table(job.files["file"][0], SHAPE), propose)


FILE = FileInput("file", "Readings", positional=True)
add_layout(Layout("water", "Water readings", "Hourly temperatures.", read, files=(FILE,)))
"""

MODULES = {
    "fieldforms/models/water.py": FORM,
    "estimation/analyses/water.py": ANALYSIS,
    "fieldforms/importers/layouts/water.py": LAYOUT,
}

# In one process, since each start takes a second.
USE = """
from django.core.management import call_command
from fieldforms.models import Season
from fieldforms.models.water import WaterReading
from fieldforms.services.changes import COMMAND_LINE
from fieldforms.services.writing import save_record

call_command("check")
season = ["--station", "alder", "--year", "2025"]
values = {"date": "2025-07-10", "hour": 6, "temperature": 9.5}
save_record(
    season=Season.objects.get(year=2025), actor=COMMAND_LINE, form=WaterReading.form, values=values
)
call_command("export", "warmest", *season, "--output", "saved.csv")
call_command("import", "water", "readings.csv", *season)
call_command("export", "warmest", *season, "--output", "imported.csv")
call_command("export", "water-readings", *season, "--output", "records.csv")
"""


def temperatures(path):
    rows = csv.DictReader(io.StringIO(path.read_text("utf-8-sig")))
    return sorted((row["date"], float(row["temperature"])) for row in rows)


@pytest.mark.one_stack
def test_the_documented_add_on_migrates_saves_imports_and_exports(tmp_path):
    code = tmp_path / "code"
    for folder in ("config", "estimation", "fieldforms", "templates", "static"):
        shutil.copytree(ROOT / folder, code / folder)
    shutil.copy(ROOT / "manage.py", code)
    for path, text in MODULES.items():
        (code / path).parent.mkdir(exist_ok=True)
        (code / path).write_text(text, "utf-8")
    unpack_database(HERE / "fixtures" / "6cdb71a", tmp_path)
    (tmp_path / "readings.csv").write_text("Day,Hour,Temp\n2025-07-10,15,12.5\n2025-07-11,6,8\n")
    installation = Installation(tmp_path, {"PYTHONPATH": str(code)})
    installation.program = [sys.executable, str(code / "manage.py")]

    assert "Create model WaterReading" in installation.run("makemigrations", cwd=tmp_path).stdout
    installation.run("shell", "--no-imports", "--command", USE, cwd=tmp_path)

    assert temperatures(tmp_path / "saved.csv") == [("2025-07-10", 9.5)]
    assert temperatures(tmp_path / "imported.csv") == [("2025-07-10", 12.5), ("2025-07-11", 8)]
    assert len(temperatures(tmp_path / "records.csv")) == 3
