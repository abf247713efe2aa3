import pytest

from estimation.engine import recomputing
from estimation.engine.registry import find_table
from fieldforms.models.counts import TowerCount
from fieldforms.services.changes import COMMAND_LINE, Change, Status
from fieldforms.services.protocols import change_protocol
from fieldforms.services.writing import apply_changes


@pytest.fixture
def count_day(season):
    """`count_day("2025-07-01", [1, 0, ...])` enters Chinook by hour from midnight; None skips."""

    def enter(date, fish, **values):
        changes = [
            Change(
                TowerCount.form,
                {"date": date, "hour": hour, "net": {"chinook": n, "chum": 0}, "clarity": 1}
                | {"site": "tower", **values},
            )
            for hour, n in enumerate(fish)
            if n is not None
        ]
        outcomes = apply_changes(season=season, actor=COMMAND_LINE, changes=changes)
        assert {outcome.status for outcome in outcomes} == {Status.APPLIED}
        return [outcome.entry for outcome in outcomes]

    return enter


@pytest.fixture
def configure(season):
    return lambda **settings: change_protocol(season=season, actor=COMMAND_LINE, settings=settings)


@pytest.fixture
def computed(season):
    """`computed("daily")` recomputes, and gives that table's stored Chinook rows."""

    def rows(table):
        recomputing.recompute(season.pk)
        results = recomputing.load(season.pk)
        assert not results.failures
        return results.rows(find_table(table)[1], species="chinook")

    return rows
