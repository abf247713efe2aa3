import datetime

import pytest

from fieldforms.models import SiteKind
from fieldforms.models.weir import WeirCount
from fieldforms.services.changes import COMMAND_LINE, Change, Status
from fieldforms.services.stations import create_site
from fieldforms.services.writing import apply_changes


@pytest.fixture(autouse=True)
def weir(station):
    return create_site(station=station, code="weir", kind=SiteKind.WEIR)


@pytest.fixture
def count_run(season):
    """`count_run([3, None, 8])` enters Chinook by day from 1 July; None skips a day."""

    def enter(fish, **values):
        first = datetime.date(2025, 7, 1)
        changes = [
            Change(
                WeirCount.form,
                {"site": "weir", "date": first + datetime.timedelta(day), "up": {"chinook": n}}
                | values,
            )
            for day, n in enumerate(fish)
            if n is not None
        ]
        outcomes = apply_changes(season=season, actor=COMMAND_LINE, changes=changes)
        assert {outcome.status for outcome in outcomes} == {Status.APPLIED}

    return enter
