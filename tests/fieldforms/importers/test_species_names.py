import pytest

from fieldforms.services.changes import COMMAND_LINE
from fieldforms.services.protocols import change_protocol

FISH = "date,species,length\n2025-07-04,Northern pike,612\n"


@pytest.mark.parametrize(
    ("listed", "warned"),
    [
        ("northern_pike", "lists northern_pike, and these records are stored as pike"),
        ("pike", ""),
        ("grayling", ""),
    ],
)
def test_a_species_that_the_season_lists_by_another_name_is_warned_of(
    load, noted, season, listed, warned
):
    change_protocol(season=season, actor=COMMAND_LINE, settings={"species": listed})
    report = load("fish", FISH, create=True, values=["event=carcass"])
    assert noted(report, "One species under two names").partition("2025 ")[2] == warned
