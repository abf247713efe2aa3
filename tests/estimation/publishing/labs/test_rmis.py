import csv
import io
import re

import pytest
from django.core.management import CommandError, call_command

from fieldforms.models import Membership
from fieldforms.models.cwt import CwtHead, CwtRecovery
from fieldforms.services import stations
from fieldforms.services.changes import COMMAND_LINE
from fieldforms.services.protocols import change_protocol
from fieldforms.services.writing import save_record

CODES = {"rmis_reporting_agency": "ADFG", "rmis_location": "1F1NE101 75", "rmis_sample_type": 3}
HEAD = {"cinch": "7", "date": "2025-08-20", "species": "chinook", "tag_status": "2"}
PAGE = "/stations/alder/2025/"


def run(*arguments, year=2025):
    out, said = io.StringIO(), io.StringIO()
    where = ("--station", "alder", "--year", str(year))
    call_command(*map(str, arguments), *where, stdout=out, stderr=said)
    return out.getvalue(), said.getvalue()


def table(text):
    return list(csv.DictReader(io.StringIO(text)))


def exported(*options, name="rmis-recoveries", year=2025):
    return table(run("export", name, *options, year=year)[0])


def by_id(rows):
    """As R left them: numeric codes without their zeros."""
    return {
        row["recovery_id"]: {
            name: float(text) if re.fullmatch(r"[\d.]+", text) else text
            for name, text in row.items()
            if name not in ("submission_date", "recovery_location_name", "record_origin")
        }
        for row in rows
    }


@pytest.mark.one_stack
@pytest.mark.parametrize(
    ("name", "year", "version", "location"),
    [
        ("recoveries_5.0_2025.csv", 2025, "5.0", "1F1SE101 40"),
        ("recoveries_ADFG_chinook_escapement_2019.csv", 2019, "4.1", "1F1NE111^40"),
    ],
)
def test_a_real_run_year_comes_back_as_it_was(season, shared_data, name, year, version, location):
    path = shared_data / "cwt" / name
    real = table(path.read_text())
    run("import", "rmis-recoveries", path, "--create", "--location", location, year=year)
    place = location.replace("^", " ")
    here = [r for r in real if r["recovery_location_code"].replace("^", " ").startswith(place)]
    assert CwtHead.objects.count() == len(here) > 0
    settings = {"rmis_reporting_agency": "ADFG"}
    change_protocol(season=CwtHead.objects.first().season, actor=COMMAND_LINE, settings=settings)
    ours = exported("--format-version", version, name="rmis-submission", year=year)
    assert list(ours[0]) == list(real[0])[:-2]
    assert by_id(ours) == by_id(real)


@pytest.mark.one_stack
@pytest.mark.parametrize("locations", [[], ["--location", "3", "--location", "5"]])
def test_blank_wire_unresolved_tags_and_estimates_come_back(configure, shared_data, locations):
    path = shared_data / "cwt" / "recoveries_5.0_unusual.csv"
    run("import", "rmis-recoveries", path, "--create", *locations)
    for agency in ("WDFW", "CCT", "CDFO", "ADFG"):
        configure(rmis_reporting_agency=agency)
        real = [row for row in table(path.read_text()) if row["reporting_agency"] == agency]
        assert by_id(exported(name="rmis-submission")) == by_id(real)


def test_values_are_quoted_and_empty_fields_bare_in_either_version(configure, enter):
    configure(**CODES)
    enter("cwt_head", **HEAD | {"tag_status": "9", "tag_code": "blank"})
    text, said = run("export", "rmis-recoveries")
    assert "would remove the other stations' records" in said
    cells = text.splitlines()[1].split(",")
    assert len(cells) == 42
    assert all(re.fullmatch(r'("[^"]+")?', cell) for cell in cells)
    names = ("format_version", "recovery_location_code", "tag_code", "tag_type")
    assert [table(text)[0][name] for name in names] == ["5.0", "1F1NE101^75", "BLANK", "16"]
    [old] = exported("--format-version", "4.1")
    assert [len(old), *(old[name] for name in names[:2])] == [41, "4.1", "1F1NE101 75"]


def test_sample_types_get_their_fields(configure, enter):
    enter("cwt_head", **HEAD)
    configure(**CODES | {"rmis_sample_type": 5})
    assert exported()[0]["number_cwt_estimated"] == "0"
    configure(rmis_sample_type=4, rmis_period_type=7, rmis_catch_sample_id="A1")
    # ADF&G's recoveries of 20 August 2025 are in week 34.
    assert [exported()[0][name] for name in ("period", "catch_sample_id")] == ["34", "A1"]


@pytest.mark.parametrize(
    ("settings", "head", "cause"),
    [
        ({}, {"cinch": "12 34"}, "recovery_id: .* no blanks"),
        ({}, {"cinch": "é1"}, "recovery_id: .* ASCII"),
        ({}, {"cinch": "=1"}, "recovery_id: .* formula"),
        ({}, {"species": "coho", "length": 1301}, "length: .* 1,300"),
        ({}, {"length": 1601}, "length: .* 1,600"),
        ({}, {"tag_status": "9", "tag_code": "043803"}, "tag_code: .* BLANK"),
        ({}, {"tag_status": "1", "tag_code": "63BLANK"}, "tag_status: .*Blank wire"),
        ({}, {"tag_status": "7"}, "rmis_unresolved_reason"),
        ({"rmis_blank_wire_type": 12}, {"tag_status": "9"}, "type is 16"),
        ({"rmis_sample_type": 8}, {}, "from 1 to 7"),
        ({"rmis_sample_type": 4}, {}, "catch_sample_id: Sample type 4 needs it"),
        ({"rmis_location": "Río"}, {}, "ASCII.*rmis_location"),
    ],
)
@pytest.mark.one_stack
def test_no_file_breaks_a_rule(configure, enter, settings, head, cause):
    configure(**CODES | settings)
    enter("cwt_head", **HEAD | head)
    with pytest.raises(CommandError, match=cause):
        exported()


def other_station(code, cinch, agency="adfg"):
    season = stations.create_season(station=stations.create_station(code=code), year=2025)
    settings = CODES | {"rmis_reporting_agency": agency}
    change_protocol(season=season, actor=COMMAND_LINE, settings=settings)
    save_record(
        season=season, actor=COMMAND_LINE, form=CwtHead.form, values=HEAD | {"cinch": cinch}
    )
    return season.station


def test_a_submission_holds_the_agencys_stations_that_the_user_may_export(
    client, biologist, configure, enter
):
    configure(**CODES)
    enter("cwt_head", **HEAD)
    Membership.objects.create(station=other_station("birch", "8"), user=biologist, role="biologist")
    Membership.objects.create(station=other_station("cedar", "9"), user=biologist, role="manager")
    other_station("dogwood", "10", agency="WDFW")
    assert [row["recovery_id"] for row in exported(name="rmis-submission")] == ["7", "8", "9"]
    client.force_login(biologist)
    page = client.get(f"{PAGE}labs/").text
    assert "leaves out 1 station of ADFG" in page
    assert "cedar" not in page.lower().split("coastwide database")[1]
    file = client.get(f"{PAGE}exports/rmis-submission.csv").getvalue().decode()
    assert [row["recovery_id"] for row in table(file)] == ["7", "8"]
    other_station("elm", "7")
    with pytest.raises(CommandError, match="unique in the agency's run year"):
        exported(name="rmis-submission")


def test_ids_that_a_spreadsheet_made_alike_are_each_a_recovery(season, shared_data):
    path = shared_data.parent / "cases" / "imports" / "13-recovery-ids.csv"
    for _ in range(2):
        _, said = run("import", "rmis-recoveries", path, "--create", year=2009)
        assert "a spreadsheet has turned into dates" in said
        assert CwtRecovery.objects.count() == 5
