import datetime

import pytest

from estimation.engine.registry import Output
from estimation.topics.surveys.finished_run import judged
from estimation.topics.surveys.summaries import FinishedRuns

WHOLE = [0, 0, 0, 10, 50, 200, 300, 200, 50, 10, 0, 0, 0]


@pytest.mark.parametrize("start", [datetime.date(2024, 7, 1), datetime.date(2024, 12, 26)])
@pytest.mark.parametrize(("fish", "calibrates"), [(WHOLE, True), (WHOLE[:7], False)])
def test_a_released_tower_total_that_was_cut_short_calibrates_nothing(start, fish, calibrates):
    days = {f"{start + datetime.timedelta(day):%m-%d}": n for day, n in enumerate(fish)}
    stored = {"source": "tower", "estimate": sum(fish), "variance": 9, "calibrate": True}
    upgraded = judged(Output(details={"chinook": stored | {"days": days}}))
    run = upgraded.read(FinishedRuns)["chinook"]
    assert (run.calibrate, bool(run.days), not run.doubts) == (calibrates,) * 3
    assert run.estimate == sum(fish)
    assert judged(upgraded) is upgraded
