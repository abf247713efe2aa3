import pytest

from fieldforms.errors import Refused
from fieldforms.models import Flag, SiteKind
from fieldforms.services.stations import create_site

pytestmark = pytest.mark.one_stack


@pytest.fixture
def count(station, enter):
    create_site(station=station, code="weir", kind=SiteKind.WEIR)

    def save(fish, day=14, **values):
        return enter("weir_count", date=f"2025-07-{day}", up={"chum": fish}, **values)

    return save


def flagged():
    return " ".join(Flag.objects.filter(cleared_at=None).values_list("message", flat=True))


def test_a_digit_too_many_is_flagged_until_it_is_mended(count):
    for day, fish in ((11, 90), (12, 140), (13, 110)):
        count(fish, day)
    slip = count(1300)
    assert "1,300 Chum, and no day within 3 of it has over 140" in flagged()
    count(130, record_id=slip.id)
    assert not flagged()


def test_a_whole_day_that_differs_from_its_parts_is_flagged(count):
    count(30, start_time="06:00")
    count(42)
    assert "42 Chum are used in place of its parts, which add up to 30" in flagged()
    count(12, start_time="18:00")
    assert not flagged()


def test_fish_that_may_be_counted_twice_are_flagged(count):
    count(5, start_time="06:00", end_time="08:00")
    count(5, start_time="08:00", end_time="09:00")
    count(9, day=15)
    assert not flagged()
    count(5, start_time="08:30")
    count(9, day=15, method="video")
    assert "begins before the one before it ends" in flagged()
    assert "the two are added" in flagged()


def test_sampled_fish_are_among_those_counted(count):
    count(5, jacks_up={"chum": 1}, sampled={"chum": 6})
    assert not flagged()
    count(5, day=15, sampled={"chum": 6})
    assert "6 Chum were sampled, but only 5" in flagged()


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({"end_time": "08:00"}, "start_time"),
        ({"start_time": "22:00", "end_time": "02:00"}, "end_time"),
        ({"net": {"chum": 4}}, "net"),
    ],
)
def test_values_that_cannot_stand_together_are_refused(values, field, count):
    with pytest.raises(Refused) as refusal:
        count(5, **values)
    assert list(refusal.value.causes) == [field]
