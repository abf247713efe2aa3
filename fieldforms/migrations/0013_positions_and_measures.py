from django.apps.registry import Apps
from django.db import migrations, models
from django.db.backends.base.schema import BaseDatabaseSchemaEditor


def spare_fish_already_entered(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    seasons = apps.get_model("fieldforms", "Season").objects.using(schema_editor.connection.alias)
    seasons.update(measures_checked_after=models.F("revision"))


class Migration(migrations.Migration):
    dependencies = [("fieldforms", "0012_tower_date_index")]

    operations = [
        *(
            migrations.AddField(model, name, models.FloatField(blank=True, null=True))
            for model in ("boatsection", "fish", "netset", "survey")
            for name in ("latitude", "longitude", "gps_accuracy")
        ),
        migrations.AddField("season", "measures_checked_after", models.BigIntegerField(default=0)),
        migrations.RunPython(spare_fish_already_entered, migrations.RunPython.noop),
    ]
