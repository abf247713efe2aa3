import pytest

from tests.support.coverage import ORDINARY, coverage

pytestmark = pytest.mark.one_stack


@pytest.mark.parametrize("name", ORDINARY)
def test_95_percent_intervals_hold_a_known_run(name):
    held, estimated = coverage(ORDINARY[name], 400)
    assert 0.92 <= held <= 0.98
    assert estimated > 0.95
