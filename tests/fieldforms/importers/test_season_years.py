import pytest
from django.core.management import CommandError

from fieldforms.models.asl import Fish

pytestmark = pytest.mark.one_stack


def sheet(*dates, head="date"):
    return f"{head},species\n" + "".join(f"{date},coho\n" for date in dates)


def stored():
    found = Fish.objects.order_by("date").values_list("season__year", "date")
    return [f"{year}: {date}" for year, date in found]


WINTER = ["2023: 2023-11-20", "2023: 2024-01-14"]


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (sheet("20-Nov", "14-Jan"), "--year 2023", WINTER),
        (sheet("2023-24,20-Nov", "2023-24,14-Jan", head="run year,date"), "", WINTER),
        (sheet("2023,11,20", "2024,1,14", head="year,month,day"), "", WINTER),
        (sheet("2023,324", "2024,14", head="year,julian"), "", WINTER),
        (
            sheet("2023-11-20", "2024-01-14"),
            "--year 2024",
            ["2024: 2023-11-20", "2024: 2024-01-14"],
        ),
        (sheet("2023-09-20", "2024-04-14"), "", ["2023: 2023-09-20", "2024: 2024-04-14"]),
        (sheet("2023-11-20", "2024-01-14", "2024-10-01"), "", [*WINTER, "2024: 2024-10-01"]),
        (
            sheet("2001,7/14/26", "2002,7/15/26", "2003,7/16/26", head="year,date"),
            "",
            ["2001: 2001-07-14", "2002: 2002-07-15", "2003: 2003-07-16"],
        ),
    ],
)
def test_each_row_goes_to_its_runs_season(upriver, text, options, expected):
    upriver(f"import fish --create {options}", text)
    assert stored() == expected


@pytest.mark.parametrize("options", ["", "--year 2023"])
def test_januarys_file_goes_on_from_the_stored_autumn(upriver, options):
    upriver("import fish --create", sheet("2023-11-20"))
    upriver(f"import fish --create {options}", sheet("2024-01-14"))
    assert stored() == WINTER


def test_a_spring_file_does_not_join_the_summer_before(upriver):
    upriver("import fish --create", sheet("2023-07-20"))
    with pytest.raises(CommandError, match="no fish of 2023"):
        upriver("import fish --year 2023", sheet("2024-03-14"))


def test_a_date_that_contradicts_its_year_is_a_bad_row(upriver):
    with pytest.raises(CommandError, match="2021-07-14 is not in the 2024 season"):
        upriver("import fish --create", sheet("2024,2021-07-14", head="year,date"))
