import csv
import io

import pytest
from django.core.management import call_command

from estimation.engine import recomputing
from tests.support.fish import chena_1991, import_both, simulated_run


def exported(table):
    out = io.StringIO()
    call_command("export", table, "--station", "alder", "--year", "2025", stdout=out)
    return list(csv.DictReader(out.getvalue().splitlines()))


def keyed(rows):
    found = {(row["estimator"], row["size_class"]): row for row in rows}
    assert len(found) == len(rows)
    return found


def chosen(rows):
    return [key for key, row in keyed(rows).items() if row["chosen"]]


def test_chena_1991_runs_from_imported_fish_to_the_export(season, tmp_path, configure, computed):
    import_both(tmp_path, chena_1991())
    rows = keyed(exported("mark-recapture"))
    for estimator, expected in (("chapman", (3025.2, 282.0)), ("darroch", (3172.2, 574.9))):
        row = rows[estimator, "all"]
        assert (row["marked"], row["examined"], row["recaptured"]) == ("612", "389", "78")
        assert (float(row["estimate"]), float(row["se"])) == pytest.approx(expected, abs=0.05)
    tests = computed("mark-recapture-tests")
    found = {(t["subject"], t["test"]): t["statistic"] for t in tests if t["size_class"] == "all"}
    assert found["sex", "m_r"] == pytest.approx(0.312, abs=0.0005)
    assert found["consistency", "mixing"] == pytest.approx(43.81, abs=0.005)
    assert chosen(computed("mark-recapture")) == [("darroch", "all")]
    assert float(exported("season")[0]["estimate"]) == pytest.approx(3172.2, abs=0.05)

    configure(estimator="chapman", estimator_reason="The two agree")
    rows = computed("mark-recapture")
    assert chosen(rows) == [("chapman", "all")]
    assert keyed(rows)["chapman", "all"]["reason"] == "The two agree"
    assert keyed(rows)["darroch", "all"]["recommended"]
    assert recomputing.load(season.pk).headlines()["chinook"].estimate == pytest.approx(
        3025.2, abs=0.05
    )
    (females,) = [r for r in computed("age-sex") if (r["sex"], r["age"]) == ("female", "1.4")]
    assert (females["fish"], females["sample"], females["brood_year"]) == (67, 339, 2019)
    assert (females["abundance"], females["abundance_se"]) == pytest.approx((598, 86), abs=0.5)

    configure(estimator="", pool_marking="middle+lower", pool_recovery="lower+middle")
    matrix = computed("mark-recapture-matrix")
    assert sorted(cell["recaptured"] for cell in matrix) == [0, 19, 23, 36]


def test_a_run_caught_selectively_twice_is_stratified_and_weighted(season, tmp_path, computed):
    def likes_large(length):
        return 0.9 if length >= 660 else 0.3

    import_both(tmp_path, simulated_run(1500, marking=likes_large, recovery=likes_large))
    rows = computed("mark-recapture")
    assert chosen(rows) == [("chapman", "all_by_size")]
    stratified, pooled = (keyed(rows)["chapman", size] for size in ("all_by_size", "all"))
    assert pooled["upper"] < 1500
    assert stratified["lower"] < 1500 < stratified["upper"]
    ages = [row for row in computed("age-sex") if row["sex"] == "all"]
    assert sum(row["abundance"] for row in ages) == pytest.approx(stratified["estimate"])
    (young,) = [row for row in ages if row["age"] == "1.2"]
    assert young["fish"] / young["sample"] < 0.16
    assert young["proportion"] == pytest.approx(0.25, abs=2 * young["proportion_se"])


def test_a_goal_for_large_fish_adopts_them_and_adds_the_rest(
    season, tmp_path, configure, computed, client, manager
):
    configure(goal_size="large", enough_recaptures=40)
    import_both(tmp_path, simulated_run(1200))
    (total,) = computed("season")
    assert (total["source"], total["size_class"]) == ("mark_recapture", "large")
    sizes = {row["size_class"]: row for row in computed("size-classes")}
    assert [sizes[size]["method"] for size in ("medium", "small")] == ["ratio", "ratio"]
    assert sizes["large"]["abundance"] == total["estimate"]
    ages = [r for r in computed("age-sex") if r["size_class"] == r["sex"] == "all"]
    assert sum(row["abundance"] for row in ages) == pytest.approx(sizes["all"]["abundance"])
    client.force_login(manager)
    page = " ".join(client.get("/stations/alder/2025/").text.split())
    large = f"{total['estimate']:,.0f} large"
    assert f"{large} Chinook" in page
    assert f"{sizes['all']['abundance']:,.0f} <small> fish of all sizes: {large}" in page

    configure(enough_recaptures=7)
    assert computed("size-classes")[1]["method"] == "mark_recapture"


def test_a_tower_that_missed_most_of_the_run_is_adopted_only_if_a_setting_says(
    season, tmp_path, count_day, configure, computed
):
    import_both(tmp_path, simulated_run(400))
    for date in ("2025-07-01", "2025-07-20"):
        count_day(date, [2] * 24)
        (total,) = computed("season")
        assert (total["source"], total["trust"]) == ("mark_recapture", "sound")
    assert sum(r["abundance"] for r in computed("brood-years")) == pytest.approx(total["estimate"])
    assert computed("passage")[0]["estimate"] == 288
    configure(abundance="tower")
    assert computed("season")[0]["minimum"]
    configure(goal_size="large")
    assert 140 < computed("season")[0]["estimate"] < 230
    configure(abundance="survey")
    assert "no estimate yet" in computed("season")[0]["note"]


@pytest.fixture
def fish(enter):
    def save(event, **values):
        enter("fish", **{"event": event, "date": "2025-07-01", "species": "chinook", **values})

    return save


def test_lengths_of_another_type_are_in_no_size_class(fish, computed):
    for event in ("marking", "recovery"):
        fish(event, tag="1", length=800)
        fish(event, tag="2", length=900, length_type="fork")
    rows = keyed(computed("mark-recapture"))
    assert (rows["chapman", "all"]["marked"], rows["chapman", "large"]["marked"]) == (2, 1)
    assert computed("length-at-age")[0]["longest"] == 800


def test_a_choice_that_cannot_be_estimated_gives_way(fish, configure, computed):
    configure(estimator="darroch")
    fish("marking", tag="A-007")
    fish("recovery", tag="a7")
    rows = computed("mark-recapture")
    assert chosen(rows) == [("chapman", "all")]
    assert keyed(rows)["chapman", "all"]["status"] == "few_recaptures"
