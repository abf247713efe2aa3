"""What analyses declare: the names that they depend on, and the shape of what they store."""

import datetime
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import pytest
from django.core.management import CommandError, call_command

from estimation.engine import recomputing, registry
from estimation.engine.details import as_details
from estimation.engine.inputs import declare_input
from estimation.engine.registry import Analysis, Output
from estimation.engine.tables import Column, Table
from fieldforms.errors import Refused
from fieldforms.models import Season
from fieldforms.models.counts import TowerCount
from fieldforms.models.stations import Stage

HOURS = Column("hours", "integer", "Hours", "Hours entered.")
TALLY = Table("tally", "Tally", "One row.", (HOURS,))


def tally(context):
    return Output({"tally": [{"hours": TowerCount.counting(context.season).count()}]})


@pytest.fixture
def install(monkeypatch):
    def only(**options):
        analysis = Analysis("tally", tally, **{"tables": (TALLY,), **options})
        monkeypatch.setattr(registry, "analyses", lambda: {"tally": analysis})

    return only


@pytest.fixture
def final(season, count_day, install):
    install(inputs=("tower_count",))
    count_day("2025-07-01", [1, 2, 3])
    recomputing.recompute(season.pk)
    Season.objects.filter(pk=season.pk).update(stage=Stage.FINAL)
    return lambda table: recomputing.load(season.pk).rows(table)


@pytest.mark.parametrize("option", ["inputs", "reads", "feeds", "across"])
def test_a_misspelt_name_fails_the_system_check(install, option):
    wrong, right = ("tower_counts", "tower_count") if option == "inputs" else ("taly", "tally")
    install(**{option: (wrong,)})
    with pytest.raises(CommandError, match=f"(?s)“{wrong}” in `{option}`.*mean “{right}”"):
        call_command("check", tags=["analyses"])


def test_an_unknown_input_is_warned_of_until_it_is_declared(install):
    install(inputs=("gauge",))
    with pytest.raises(CommandError, match="declare_input"):
        call_command("check", tags=["analyses"], fail_level="WARNING")
    install(inputs=(declare_input("river_gauge"),))
    call_command("check", tags=["analyses"], fail_level="WARNING")


def test_a_column_added_later_is_empty_in_a_final_season(final, install):
    wider = replace(TALLY, columns=(HOURS, Column("fish", "integer", "Fish", "Seen.")))
    install(tables=(wider,))
    assert final(wider) == [{"hours": 3, "fish": None}]


def test_a_final_season_keeps_the_values_of_a_renamed_column_and_table(final, install):
    column = replace(HOURS, name="periods", was=("hours",))
    renamed = replace(TALLY, name="effort", was=("tally",), columns=(column,))
    install(tables=(renamed,))
    assert final(renamed) == [{"periods": 3}]


def test_a_rename_that_is_not_declared_is_an_error_and_not_a_blank(final, install):
    renamed = replace(TALLY, columns=(replace(HOURS, name="periods"),))
    install(tables=(renamed,))
    with pytest.raises(Refused, match="column hours of tally"):
        final(renamed)


def test_an_analysis_can_upgrade_what_a_final_season_stored(final, install):
    def in_minutes(output):
        rows = [{"minutes": row["hours"] * 60} for row in output.tables["tally"]]
        return replace(output, tables={"tally": rows})

    table = replace(TALLY, columns=(replace(HOURS, name="minutes"),))
    install(tables=(table,), upgrade=in_minutes)
    assert final(table) == [{"minutes": 180}]


class Reading(NamedTuple):
    degrees: float | None
    by: str


@dataclass
class Readings:
    days: dict[datetime.date, Reading] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def test_typed_details_are_stored_as_plain_json_and_read_back():
    readings = Readings({datetime.date(2025, 7, 1): Reading(None, "crew")})
    assert as_details(readings) == {"days": {"2025-07-01": (None, "crew")}}
    assert Output(details={"days": {"2025-07-01": [None, "crew"]}}).read(Readings) == readings
    assert as_details(Readings()) == {}
