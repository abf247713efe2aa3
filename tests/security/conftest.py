import pytest
from django.test import Client

from tests.support.pages import MarkedSeason


@pytest.fixture
def marked(season):
    return MarkedSeason(season)


@pytest.fixture
def office(marked):
    """A signed-in client, to which a fault in the server is a 500 and not an exception."""
    client = Client(raise_request_exception=False)
    client.force_login(marked.user)
    return client
