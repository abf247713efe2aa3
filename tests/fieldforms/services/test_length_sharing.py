from uuid import uuid4

import pytest
from django.urls import reverse
from django.utils import timezone

from fieldforms.errors import Refused
from fieldforms.models import Season, Source
from fieldforms.models.imports import Import
from fieldforms.models.past_series import SeriesKind
from fieldforms.services.changes import COMMAND_LINE, Actor
from fieldforms.services.past_series import Key, read_by, store_series
from fieldforms.services.protocols import change_protocol
from fieldforms.services.stations import create_season, set_role


@pytest.fixture(autouse=True)
def lengths(outsider):
    """Birch's biologist has imported that station's river, and one that is no station's."""
    blank = {"files": [], "options": {}, "report": {}, "at": timezone.now()}
    batch = Import.objects.create(id=uuid4(), layout="lengths", user=outsider, **blank).pk
    series = {Key(river, "chum", 1990): {"male": [600]} for river in ("birch", "cedar")}
    store_series(kind=SeriesKind.LENGTHS, series=series, source="old.csv", batch=batch)


def name_river(season, user, river):
    actor = Actor(Source.PAGE, user) if user else COMMAND_LINE
    change_protocol(season=season, actor=actor, settings={"length_river": river})
    return [series.place for series in read_by(Season.objects.get(pk=season.pk))]


@pytest.mark.parametrize("river", ["Birch River", "cedar"])
def test_lengths_are_shared_only_by_a_biologist_who_has_them(season, biologist, outsider, river):
    with pytest.raises(Refused, match="not yours"):
        name_river(season, biologist, river)
    set_role(station=season.station, user=outsider, role="biologist")
    assert name_river(season, outsider, river) == [river.split()[0].lower()]


def test_importing_over_a_river_does_not_make_it_ones_own(season, biologist):
    blank = {"files": [], "options": {}, "report": {}, "at": timezone.now()}
    batch = Import.objects.create(layout="lengths", user=biologist, **blank).pk
    series = {Key("cedar", "chum", 1991): {"male": [1]}}
    store_series(kind=SeriesKind.LENGTHS, series=series, source="new.csv", batch=batch)
    with pytest.raises(Refused):
        name_river(season, biologist, "cedar")


def test_a_stored_choice_keeps_working_and_serves_the_stations_other_years(season, biologist):
    assert name_river(season, None, "birch") == ["birch"]
    earlier = create_season(station=season.station, year=2020)
    assert name_river(earlier, biologist, "Birch River") == ["birch"]


def test_a_station_cannot_be_renamed_into_anothers_lengths(client, station, biologist):
    client.force_login(biologist)
    page, zone = reverse("station-edit", args=["alder"]), {"time_zone": station.time_zone}
    assert "not yours" in client.post(page, zone | {"name": "Birch River"}).text
    assert client.post(page, zone | {"name": "Upper Birch"}).status_code == 302
