"""Real weirs' files go in as they are, and give the sums that the csv module makes of them."""

import csv
from collections import Counter

import pytest

from fieldforms.models.counts import net_passage
from fieldforms.models.weir import WeirCount

pytestmark = pytest.mark.one_stack


@pytest.fixture
def weirs(shared_data):
    return shared_data / "weirs"


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def stored(species, **only):
    """Every fish of a year: counted, calculated or a jack."""
    years = Counter()
    for row in WeirCount.objects.filter(**only).values():
        adults = row["calculated"].get(species, net_passage(row).get(species, 0))
        years[row["date"].year] += adults + row["jacks_up"].get(species, 0)
    return years


def test_chilkoots_coho_in_2018_are_95(weirs, upriver, exported):
    path = weirs / "chilkoot_all_species.csv"
    upriver("import auto --create --year 2018", path)
    totals = {row["species"]: float(row["estimate"]) for row in exported("season", 2018)}
    assert totals["coho"] == 95
    assert next(iter(totals)) == "sockeye"
    sockeye = [r for r in rows_of(path) if (r["year"], r["species"]) == ("2018", "Sockeye")]
    assert stored("sockeye") == {2018: sum(int(row["count"]) for row in sockeye)}
    assert totals["sockeye"] == sum(int(r["count"]) for r in sockeye if r["maturity"] == "Adult")
    methods = Counter(r["method"] for r in exported("daily", 2018) if r["species"] == "sockeye")
    assert methods.keys() == {"weir", "calculated"}
    assert methods["calculated"] == 2


def test_hugh_smiths_counted_days_in_2019_add_up_to_1235(weirs, upriver, exported):
    upriver("import auto --create --year 2019 --species coho", weirs / "hugh_smith_coho.csv")
    days = exported("daily", 2019)
    assert sum(float(row["estimate"]) for row in days if row["method"] == "weir") == 1235


@pytest.mark.parametrize(
    ("name", "year"), [("chilkoot_sockeye.csv", 2022), ("chilkat_sockeye.csv", 1971)]
)
def test_a_row_a_day_for_decades(name, year, weirs, upriver):
    upriver(f"import auto --create --year {year}", weirs / name)
    own = (row for row in rows_of(weirs / name) if row["year"] == str(year))
    assert stored("sockeye") == {year: sum(float(row["count"]) for row in own)}


def test_a_column_a_year(weirs, upriver):
    upriver("import auto --create --species chinook", weirs / "years_across.csv")
    cells = [cell for row in rows_of(weirs / "years_across.csv") for cell in list(row.items())[1:]]
    sums = Counter()
    for year, fish in (cell for cell in cells if cell[1] != "NA"):
        sums[int(year)] += int(fish)
    assert stored("chinook") == sums
    assert WeirCount.objects.count() == sum(fish != "NA" for _, fish in cells)


@pytest.mark.parametrize(
    "options",
    ["--series 60", "--species sockeye --column count=sockeye_60 --where method=weir"],
)
def test_chigniks_weir_is_not_added_to_its_sonar(options, weirs, upriver, exported):
    upriver(f"import auto --create {options}", weirs / "chignik.csv")
    sums = Counter()
    for row in rows_of(weirs / "chignik.csv"):
        if row["method"] == "weir":
            sums[int(row["date"][-4:])] += int(row["sockeye_60"])
    assert stored("sockeye", method="weir") == sums
    assert float(exported("season", 2018)[0]["estimate"]) == sums[2018]
