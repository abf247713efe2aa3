"""An add-on whose migration was made on release 6cdb71a, and so has a number that we have used."""

import shutil
import sys

import pytest

from tests.released.comparing import HERE, unpack_database
from tests.released.test_add_on import FORM
from tests.support.installation import ROOT, Installation

MIGRATION = """
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("fieldforms", "0012_tower_date_index")]
    operations = [
        migrations.CreateModel(
            "WaterReading",
            [
                ("id", models.UUIDField(primary_key=True, serialize=False)),
                ("season", models.ForeignKey("fieldforms.season", models.PROTECT)),
                ("state", models.CharField(max_length=10)),
                ("version", models.IntegerField()),
                ("revision", models.BigIntegerField()),
                ("entry_order", models.BigIntegerField()),
                ("updated_at", models.DateTimeField()),
                ("slot", models.TextField(null=True)),
                ("date", models.DateField()),
                ("hour", models.IntegerField()),
                ("temperature", models.FloatField(null=True)),
            ],
        )
    ]
"""

USE = """
from django.core.management import call_command
from fieldforms.models import Season
from fieldforms.models.water import WaterReading
from fieldforms.models.weir import WeirCount
from fieldforms.services.changes import COMMAND_LINE
from fieldforms.services.writing import save_record

season, values = Season.objects.get(year=2025), {"date": "2025-07-10", "hour": 6}
save_record(season=season, actor=COMMAND_LINE, form=WaterReading.form, values=values)
print(WaterReading.objects.count(), WeirCount.objects.count())
call_command("makemigrations", "--merge", "--no-input", verbosity=0)
call_command("migrate", verbosity=0)
"""


@pytest.mark.one_stack
def test_both_branches_are_applied_at_start_and_can_then_be_joined(tmp_path):
    code = tmp_path / "code"
    for folder in ("config", "estimation", "fieldforms", "templates", "static"):
        shutil.copytree(ROOT / folder, code / folder)
    shutil.copy(ROOT / "manage.py", code)
    (code / "fieldforms/models/water.py").write_text(FORM, "utf-8")
    (code / "fieldforms/migrations/0013_waterreading.py").write_text(MIGRATION)
    unpack_database(HERE / "fixtures" / "6cdb71a", tmp_path)
    installation = Installation(tmp_path, {"PYTHONPATH": str(code)})
    installation.program = [sys.executable, str(code / "manage.py")]

    done = installation.run("shell", "--no-imports", "--command", USE, cwd=tmp_path)

    assert done.stdout.split() == ["1", "0"]
    assert done.stderr.count("upriver makemigrations --merge") == 1
    assert list((code / "fieldforms/migrations").glob("*_merge_*.py"))
