import datetime

import pytest

from estimation.engine.registry import Context
from estimation.methods.daily import Candidate, Method, daily_series
from estimation.methods.run_timing.runs import day_number
from estimation.topics.passage.choosing import model_gaps
from tests.support.runs import known_curve

START = datetime.date(2025, 6, 25)
METHODS = {
    "t": Method.TOWER,
    "s": Method.SONAR_MIXTURE,
    "m": Method.RUN_TIMING,
    "a": Method.MOVING_AVERAGE,
}


@pytest.mark.parametrize(
    ("setting", "counted", "used"),
    [
        ("sonar", "ttssssstt", "ttssssstt"),
        ("run_timing", "ttssstt", "ttssstt"),
        ("run_timing", "ttsssstst", "ttmmmmtst"),
        # A day that nothing counted lengthens the outage, and keeps its own fill.
        ("run_timing", "ttss-stt", "ttmmamtt"),
        ("run_timing", "tssstssstst", "tmmmtmmmtmt"),
    ],
)
def test_long_outages_go_to_the_model_if_the_season_says_so(
    season, configure, setting, counted, used
):
    configure(long_outages=setting, outage_running_days=3, outage_total_days=6)
    dates = [START + datetime.timedelta(day) for day in range(len(counted))]
    offered = {
        method: {d: Candidate(50, 25) for d, c in zip(dates, counted, strict=True) if c == letter}
        for letter, method in METHODS.items()
    }
    context = Context(season, datetime.date(2025, 9, 1), {})
    curve = known_curve(origin=day_number(START, 2025) - 15, size=200)
    series, _ = model_gaps(context, daily_series(dates, offered), curve, {})
    assert [day.method for day in series.days] == [METHODS[letter] for letter in used]
