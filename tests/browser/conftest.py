import pytest

from tests.support.tablet import Tablet


@pytest.fixture
def tablet(browsers, season, crew):
    return Tablet.enrolled(browsers, crew)
