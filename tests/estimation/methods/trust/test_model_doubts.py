from dataclasses import replace

import numpy as np
import pytest

from estimation.methods.run_timing.filling import encode
from estimation.methods.trust.judgement import Trust
from estimation.methods.trust.model import doubts_of_fit, model_doubts
from tests.support.runs import known_curve

PAST = known_curve(size=3)
PAST = replace(PAST, draws=PAST.draws + np.outer([1, 2, 0, 0, 0, 0], [-1, 0, 1]))


def season(curve, days):
    return dict(zip(days, curve.trend(days).tolist(), strict=True))


@pytest.mark.parametrize(
    ("curve", "said"),
    [
        (known_curve(amplitude=2.5), "far fewer fish"),
        (known_curve(amplitude=14), "far more fish"),
        (known_curve(origin=12), "10 days after"),
        (known_curve(origin=-12), "10 days before"),
    ],
)
def test_a_season_far_outside_the_past_is_unreliable_only_if_much_rests_on_the_model(curve, said):
    peak = curve.origin + 20
    seen = season(curve, range(peak - 10, peak + 2))
    doubts = model_doubts(curve, PAST, seen, range(peak + 2, peak + 30))
    assert any(said in doubt.reason for doubt in doubts)
    assert {doubt.trust for doubt in doubts} == {Trust.UNRELIABLE}

    whole = season(curve, range(peak - 15, peak + 30))
    assert model_doubts(curve, PAST, whole, range(peak + 30, peak + 35)) == []
    gap = range(peak - 2, peak + 3)
    assert model_doubts(curve, PAST, {d: n for d, n in whole.items() if d not in gap}, gap) == []


def test_an_ordinary_season_raises_no_doubt():
    curve = known_curve()
    assert model_doubts(curve, PAST, season(curve, range(10, 22)), range(22, 50)) == []


def test_a_stored_fit_is_judged_by_the_past_curves_that_it_kept():
    curve = known_curve(amplitude=14)
    days = season(curve, range(10, 22)), range(22, 50)
    assert len(doubts_of_fit(encode(curve) | {"past": encode(PAST)}, *days)) == 1
    assert doubts_of_fit(encode(curve), *days) == []
