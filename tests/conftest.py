"""The cast that most tests share: one station, its season, and a user in each role."""

from pathlib import Path

import pytest
from django.contrib.auth.models import User
from rest_framework.test import APIClient

from fieldforms.definitions import FORMS
from fieldforms.models import SiteKind, Source, Token
from fieldforms.services import stations
from fieldforms.services.accounts import issue_token
from fieldforms.services.changes import Actor
from fieldforms.services.writing import save_record

pytest_plugins = [
    "tests.support.browser",
    "tests.support.camp",
    "tests.support.sampler",
    "tests.support.servers",
    "tests.support.skips",
]

PASSWORD = "gravel-bar-at-dawn"


@pytest.fixture(scope="session")
def shared_data():
    """The folder of real public data that lies beside the project."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("The real data are not at ../shared/data.")
    return folder


@pytest.fixture
def station(db):
    station = stations.create_station(code="alder", name="Alder River")
    stations.create_site(station=station, code="tower", kind=SiteKind.TOWER)
    return station


@pytest.fixture
def season(station):
    return stations.create_season(station=station, year=2025)


def _member(station, role, username=None):
    user = User.objects.create_user(username or role, password=PASSWORD)
    stations.set_role(station=station, user=user, role=role)
    return user


@pytest.fixture
def crew(station):
    return _member(station, "crew")


@pytest.fixture
def manager(station):
    return _member(station, "manager")


@pytest.fixture
def biologist(station):
    return _member(station, "biologist")


@pytest.fixture
def outsider(db):
    """A biologist, but of another station."""
    other = stations.create_station(code="birch", name="Birch Creek")
    stations.create_season(station=other, year=2025)
    return _member(other, "biologist", "outsider")


@pytest.fixture
def administrator(db):
    return User.objects.create_superuser("administrator", password=PASSWORD)


@pytest.fixture
def api():
    """`api(crew)` is an API client with a token of that user's."""

    def client_for(user, purpose=Token.Purpose.WRITE, name="Test script", **scope):
        _, secret = issue_token(user=user, name=name, purpose=purpose, **scope)
        return APIClient(headers={"Authorization": f"Bearer {secret}"})

    return client_for


@pytest.fixture
def enter(season, crew):
    """`enter("tower_count", date=..., hour=...)` saves as crew; `record_id=` makes it an edit."""

    def save(form, /, **values):
        change = {"record_id": values.pop("record_id")} if "record_id" in values else {}
        actor = Actor(Source.PAGE, crew)
        return save_record(season=season, actor=actor, form=FORMS[form], values=values, **change)

    return save
