"""`import counts` and `import history`, on the shapes in which projects keep their counts."""

import datetime
import random
import shlex
from collections import Counter

import pytest
from django.core.management import CommandError

from fieldforms.models.counts import net_passage
from fieldforms.models.past_series import SeriesKind
from fieldforms.models.weir import WeirCount
from fieldforms.services.past_series import standing

pytestmark = pytest.mark.one_stack

LOG = """date,time,estimate,direction
2021-06-03,04:12,1,up
2021-06-03,09:40,1,up
2021-06-03,17:05,1,up
2021-06-04,01:30,1,down
2021-06-04,06:18,1,up
2021-06-04,06:55,1,up
2021-06-04,21:02,1,up
2021-06-05,11:44,1,down
"""
SPECIES_COLUMN = """date,species,estimate
2021-07-01,Sockeye,410
2021-07-02,Sockeye,655
2021-09-10,Coho,12
2021-09-11,Coho,30
2021-09-12,Coho,8
"""
DAILY = "date,count\n6/10/2022,0\n6/11/2022,14\n6/12/2022,63\n6/13/2022,120\n6/14/2022,41\n"
YEARS_ACROSS = """Date,Day,2020,2021,2022
10-Jun,1,NA,3,0
11-Jun,2,5,9,14
12-Jun,3,22,31,63
13-Jun,4,80,47,120
14-Jun,5,36,NA,41
"""
METHODS = """date,estimate,method
2022-08-01,310,weir
2022-08-02,455,weir
2022-08-03,290,video
2022-08-04,120,video
2022-08-05,95,sonar
"""


def stored(species="coho"):
    records = WeirCount.objects.filter(state="active").order_by("date")
    nets = {str(row["date"]): net_passage(row).get(species) for row in records.values()}
    return {date: fish for date, fish in nets.items() if fish is not None}


def history():
    found = standing(SeriesKind.DAILY, ["birch"])
    return {key.year: [fish for fish, _ in each.values.values()] for key, each in found.items()}


@pytest.fixture
def counts(upriver):
    def load(text, options="--species coho", **more):
        return upriver(f"import counts --create {options}", text, **more)

    return load


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (LOG, {2021: [3, 2, -1]}),
        (SPECIES_COLUMN, {2021: [12, 30, 8]}),
        (DAILY, {2022: [0, 14, 63, 120, 41]}),
        (YEARS_ACROSS, {2020: [5, 22, 80, 36], 2021: [3, 9, 31, 47], 2022: [0, 14, 63, 120, 41]}),
        (METHODS, {2022: [310, 455, 290, 120, 95]}),
    ],
    ids=["log", "species column", "daily", "years across", "methods"],
)
def test_history_and_seasons_read_the_same_shapes(text, expected, upriver, exported):
    upriver("import history --create --species coho", text)
    assert history() == expected
    assert "(counts)" in upriver("import auto --create --species coho", text)
    for year, fish in expected.items():
        assert float(exported("season", year)[0]["estimate"]) == sum(fish)


def test_history_lists_other_species_and_keeps_each_days_method(upriver):
    assert "another species (sockeye) (2)" in upriver(
        "import history --create --species coho", SPECIES_COLUMN
    )
    upriver("import history --species pink --column daily=estimate", METHODS)
    (pink,) = (s for key, s in standing(SeriesKind.DAILY, ["birch"]).items() if "pink" in key)
    assert [how for _, how in pink.values.values()] == ["weir", "weir", "video", "video", "sonar"]


def test_an_absent_day_is_zero_only_in_a_log_unless_the_user_says(counts):
    table = "date,count\n2022-09-01,0\n2022-09-02,5\n2022-09-04,7\n"
    assert "taken as not counted" in counts(table)
    assert "2022-09-03" not in stored()
    counts(table, "--species coho --absent zero")
    assert stored()["2022-09-03"] == 0
    log = "when,dir\n2023-09-01 04:12,U\n2023-09-03 18:40,U\n2023-09-03 18:40,U\n"
    counts(log, "--species coho --column date=when --absent not-counted")
    assert "2023-09-02" not in stored()
    assert "taken as zero" in counts(log, "--species coho --column date=when")
    assert [stored()[f"2023-09-0{day}"] for day in (1, 2, 3)] == [1, 0, 2]


def test_with_a_year_only_that_years_rows_are_taken(counts):
    assert "2020, 2022" in counts(YEARS_ACROSS, "--species coho --year 2021")
    assert sum(stored().values()) == 90
    with pytest.raises(CommandError, match="Its years are 2020, 2021, 2022"):
        counts(YEARS_ACROSS, "--species coho --year 2019")


def test_hours_under_one_date_time_column_make_days_and_a_blank_hour_a_partial_one(upriver):
    rows = [
        f"2024-07-0{day} {hour:02}:00,{'NA' if (day, hour) == (2, 7) else hour % 3}"
        for day in (1, 2, 3)
        for hour in range(24)
        if (day, hour) not in ((3, 1), (3, 2))
    ]
    said = upriver("import auto --create", "\n".join(["DateTime,Coho", *rows]))
    assert "2024-07-02 lacks 1 of its hours" in said
    days = WeirCount.objects.order_by("date").values_list("method", "fish_tight", "hours_lost")
    assert list(days) == [("video", True, 0), ("video", False, 1), ("video", False, 2)]
    assert list(stored().values()) == [24, 23, 21]


def test_a_video_log_with_lengths_is_counts_and_keeps_jacks_apart(upriver):
    log = """Date,Time,Species,Direction,Length
7/14/2024,04:12,Coho,Upstream,610
7/14/2024,04:12,Coho,Upstream,610
7/14/2024,05:31,Coho jack,Upstream,350
7/15/2024,11:03,Coho,Downstream,590
7/15/2024,11:09,Pink,Upstream,480
"""
    assert "Length" in upriver("import auto --create", log)
    assert (list(stored().values()), list(stored("pink").values())) == ([2, -1], [0, 1])
    assert WeirCount.objects.order_by("date")[0].jacks_up == {"coho": 1}


@pytest.mark.parametrize(
    "text",
    [
        "date,count\n2023-12-30,4\n2023-12-31,5\n2024-01-01,6\n",
        "date,year,count\n30-Dec,2023,4\n31-Dec,2023,5\n1-Jan,2023,6\n",
        "date,2023\n30-Dec,4\n31-Dec,5\n1-Jan,6\n",
    ],
)
def test_a_run_past_new_year_is_one_season(text, counts):
    counts(text)
    assert stored() == {"2023-12-30": 4, "2023-12-31": 5, "2024-01-01": 6}
    assert {record.season.year for record in WeirCount.objects.all()} == {2023}


def test_a_weir_sheet_gives_all_its_columns_and_never_its_running_total(counts):
    counts(
        "Date,Coho Up,Coho Down,Coho Net,Coho Cum,Jacks,Morts,Brood,Fish tight,Water temp\n"
        "2024-09-14,30,2,28,28,3,1,5,Y,8.5\n2024-09-15,9,0,9,37,0,0,0,N,8\n",
        "",
    )
    first, second = WeirCount.objects.order_by("date")
    assert (first.up, first.down, first.jacks_up) == ({"coho": 30}, {"coho": 2}, {"coho": 3})
    assert (first.dead, first.removed, first.temperature) == ({"coho": 1}, {"coho": 5}, 8.5)
    assert (first.fish_tight, second.fish_tight) == (True, False)


def test_a_calculated_or_fractional_value_is_kept_as_no_count(counts):
    counts(
        "date,count type,count\n2024-09-01,Counted live,4\n2024-09-02,Calculated value,6\n"
        "2024-09-03,Counted live,7.5\n2024-09-04,Weir closed on this date,2\n"
    )
    assert list(stored().values()) == [4, 2]
    calculated = WeirCount.objects.order_by("date").values_list("calculated", flat=True)
    assert list(calculated) == [{}, {"coho": 6}, {"coho": 7.5}, {}]


@pytest.mark.parametrize(
    ("text", "way_forward", "total"),
    [
        ("date,coho_10,coho_60\n2024-09-01,12,9\n", "--series 60", 9),
        ("date,tally\n2024-09-01,12\n2024-09-02,9\n", "--column count=tally", 21),
        ("date,hour,seen\n2024-09-01,1,12\n2024-09-01,2,19\n", "--column count=seen", 31),
        ("date,sex,count\n2024-09-01,M,12\n2024-09-01,F,12\n", "--rows fish", 24),
        ("date,count\n2024-09-01,12\n2024-09-01,9\n", "--rows fish", 21),
        ("date,time,dir\n2024-09-01,04:12,up\n2024-09-01,05:13,\n", "--value direction=up", 2),
        ("date,hour,clarity,coho\n2024-09-01,1,2,5\n2024-09-01,2,2,0\n", "--ignore clarity", 5),
        ("date,method,count\n2024-09-01,guess,12\n", "--ignore method", 12),
    ],
)
def test_a_doubtful_file_is_refused_with_a_way_forward_that_works(text, way_forward, total, counts):
    with pytest.raises(CommandError, match=way_forward):
        counts(text)
    assert not stored()
    counts(text, f"--species coho {way_forward}")
    assert sum(stored().values()) == total


def test_a_log_that_is_extended_replaces_its_days_and_another_log_does_not(counts):
    counts(LOG)
    counts(LOG + "2021-06-05,12:01,1,up\n")
    assert list(stored().values()) == [3, 2, 0]
    other = "date,time,direction\n2021-06-04,23:01,up\n"
    with pytest.raises(CommandError, match="other fish for 2021-06-04"):
        counts(other)
    counts(other, "--species coho --stored replace")
    assert list(stored().values()) == [3, 1, 0]


def _long(days, rng):
    heading = rng.choice(["count", "Passage", "Daily Count"])
    rows = [f"{date},{name},{fish},x" for (date, name), fish in days.items()]
    return f"{rng.choice(['date', 'Obs Date'])},Species,{heading},Weather", rows


def _wide(days, rng):
    dates = sorted({date for date, _ in days})
    rows = [f"{date},{days[date, 'coho']},{days[date, 'pink']},7" for date in dates]
    return f"Date,{rng.choice(['Coho', 'Silvers', 'coho_daily'])},Pink salmon,Total", rows


def _log(days, rng):
    rows = []
    for (date, name), fish in days.items():
        ways = ["up"] * (fish + 1) + ["down"]
        times = (
            f"{rng.randrange(24)}:{rng.randrange(60):02}:{rng.randrange(1, 60):02}" for _ in ways
        )
        rows += [f"{date} {time},{name},{way}" for time, way in zip(times, ways, strict=True)]
    return "Timestamp,spp,Dir", rows


@pytest.mark.parametrize("seed", range(9))
def test_known_days_come_back_from_any_shape_split_across_files(seed, upriver, tmp_path):
    rng = random.Random(seed)
    first = datetime.date(2023, rng.choice([6, 12]), 26)
    dates = [str(first + datetime.timedelta(day)) for day in range(8)]
    days = Counter({(d, name): rng.randrange(5) for d in dates for name in ("coho", "pink")})
    heading, rows = (_long, _wide, _log)[seed % 3](days, rng)
    cut, paths = rng.randrange(1, len(rows) // 2), [tmp_path / "a.csv", tmp_path / "b.csv"]
    for path, part in zip(paths, (rows[:cut], rows[cut:]), strict=True):
        path.write_text("\n".join([heading, *part]))
    upriver(f"import auto --create {shlex.quote(str(paths[0]))} {shlex.quote(str(paths[1]))}")
    found = {(date, name): n for name in ("coho", "pink") for date, n in stored(name).items()}
    assert found == days
    assert {record.season.year for record in WeirCount.objects.all()} == {2023}
