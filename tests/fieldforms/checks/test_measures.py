"""A fish without its sex or length is flagged where a crew could have taken them."""

import pytest

from fieldforms.checks.engine import recheck_season
from fieldforms.models import Source
from fieldforms.models.asl import Fish
from fieldforms.services.changes import COMMAND_LINE, Actor
from fieldforms.services.protocols import change_protocol
from fieldforms.services.review import open_flags
from fieldforms.services.writing import save_record

FISH = {"date": "2025-07-14", "species": "chinook"}


@pytest.fixture
def save(season):
    def save(source=Source.TABLET, *, edit_of=None, **values):
        change = {"record_id": edit_of.id} if edit_of else {}
        actor = Actor(source)
        return save_record(
            season=season, actor=actor, form=Fish.form, values=FISH | values, **change
        )

    return save


def messages(season):
    return sorted(open_flags(season).values_list("message", flat=True))


def test_the_flag_names_what_is_lacking_and_clears_when_it_is_given(season, save):
    fish = save()
    assert messages(season) == ["This fish has no sex or length."]
    save(Source.PAGE, edit_of=fish, length=800)
    assert messages(season) == ["This fish has no sex."]
    save(edit_of=fish, sex="unknown")
    save(recapture=True)
    assert messages(season) == []


def test_the_protocol_says_what_is_asked_for(season, save):
    save(length=800)
    save(sex="male")
    change_protocol(season=season, actor=COMMAND_LINE, settings={"fish_measures": "length"})
    assert messages(season) == ["This fish has no length."]
    change_protocol(season=season, actor=COMMAND_LINE, settings={"fish_measures": "none"})
    assert messages(season) == []


def test_fish_from_files_paper_and_before_the_check_are_left_alone(season, save):
    season.measures_checked_after = season.revision + 1
    season.save(update_fields=["measures_checked_after"])
    for source in (Source.TABLET, Source.IMPORT, Source.PAGE, Source.API):
        save(edit_of=save(source), age="1.3")
    recheck_season(season)
    assert messages(season) == []
    save(sex="male")
    assert messages(season) == ["This fish has no length."]
