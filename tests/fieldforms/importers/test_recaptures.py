import pytest
from django.core.management import CommandError

from fieldforms.models.asl import Fish

pytestmark = pytest.mark.one_stack
IMPORT = "import auto --create --year 2020 --species chum"
MATRIX = (
    "Stratum,Marked,Lower,Upper,Total\nEarly,100,20,5,25\nLate,80,4,16,20\nExamined,,90,70,160\n"
)
STRATIFIED = {
    "matrix": MATRIX,
    "never seen": "Release,Lower,Upper,Not recovered\nEarly,20,5,75\n"
    "Late,4,16,60\nUnmarked,66,49,\n",
    "histories": "cap_hist,freq\nEarly..Lower,20\nEarly..Upper,5\nEarly..0,75\nLate..Lower,4\n"
    "Late..Upper,16\nLate..0,60\n0..Lower,66\n0..Upper,49\n",
}


def estimates(exported):
    rows = exported("mark-recapture", 2020)
    return {row["estimator"]: row for row in rows if row["size_class"] == "all"}


@pytest.mark.parametrize("how", STRATIFIED)
def test_strata_give_darrochs_estimate(upriver, exported, how):
    upriver(IMPORT, STRATIFIED[how])
    found = estimates(exported)
    assert [found["chapman"][name] for name in ("marked", "examined", "recaptured")] == [
        "180",
        "160",
        "45",
    ]
    # N = n' M^-1 a, with M^-1 a = (4, 4) for this matrix.
    assert float(found["darroch"]["estimate"]) == pytest.approx(4 * 90 + 4 * 70, rel=1e-3)


def test_histories_that_a_spreadsheet_made_numbers_of(upriver, exported):
    text = "History,N,Length (in)\n10,9,20\n1,4,22\n11,2,24\n10,-3,20\n"
    upriver(IMPORT, text)
    chapman = estimates(exported)["chapman"]
    assert [chapman[name] for name in ("marked", "examined", "recaptured")] == ["11", "6", "2"]
    assert set(Fish.objects.values_list("length", flat=True)) == {508, 559, 610}
    assert " 0 added" in upriver(IMPORT, text.replace(",", ";"))


def test_lengths_in_an_unknown_unit_can_be_brought_later(upriver):
    text = "cap_hist,length\n10,20\n01,22\n11,24\n"
    assert "--length-unit in" in upriver(IMPORT, text)
    assert "0 added, 4 changed" in upriver(f"{IMPORT} --length-unit in", text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (MATRIX.replace("5,25", "5,26"), "row 2, column E .* add up to 25"),
        (MATRIX.replace(",,90", ",,9"), "fewer than its 24 recaptures"),
        (MATRIX.replace("Late,80", "Late,8"), "fewer than the row's 20 recaptures"),
        ("cap_hist,Anzahl\n10,40\n01,20\n11,5\n", "--column frequency=Anzahl"),
        ("cap_hist,freq\n101,4\n011,2\n", "not a history of two events"),
        ("cap_hist,freq\n10,600000\n", "not between -500,000 and 500,000"),
    ],
)
def test_a_summary_that_cannot_be_right_is_refused(upriver, text, cause):
    with pytest.raises(CommandError, match=cause):
        upriver(f"{IMPORT} --skip-bad-rows" if "Stratum" in text else IMPORT, text)
    assert not Fish.objects.exists()


def test_histories_in_a_column_for_each_event(upriver):
    upriver(IMPORT, "Event 1,Event 2,Freq\n1,0,5\n1,1,2\n0,1,3\n")
    recovered = Fish.objects.filter(event="recovery")
    assert (Fish.objects.count(), recovered.count(), recovered.filter(batch_mark=None).count()) == (
        12,
        5,
        3,
    )
