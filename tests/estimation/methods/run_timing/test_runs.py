from estimation.methods.forecast.past import complete
from estimation.methods.run_timing.posterior import since
from tests.support.runs import START, simulated_runs


def test_a_lone_count_far_from_the_run_is_no_part_of_its_curve():
    runs = simulated_runs(range(2020, 2023))
    with_lone = runs | {2021: {START - 150: 300.0, **runs[2021], START + 90: 60.0}}
    assert since(with_lone, None) == runs
    assert complete(with_lone).days == complete(runs).days


def test_counting_that_resumes_after_a_long_flood_is_kept():
    run = dict.fromkeys([*range(5), *range(45, 48)], 9.0)
    assert since({2020: run}, None) == {2020: run}
