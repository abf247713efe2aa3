import csv
import io

import openpyxl
import pytest
from django.core.management import CommandError

from estimation.publishing.labs.lists import awaits_lab
from fieldforms.errors import Refused
from fieldforms.models import SiteKind
from fieldforms.services import stations

LABS = "/stations/alder/2025/labs/"
CODES = {"rmis_reporting_agency": "ADFG", "rmis_location": "1F1NE101 75", "rmis_sample_type": 3}


def table(content):
    return list(csv.DictReader(io.StringIO(content.decode())))


@pytest.fixture
def head(enter):
    return lambda cinch, **values: enter(
        "cwt_head", **{"cinch": cinch, "date": "2025-08-03", "species": "chinook"} | values
    )


def test_recoveries_have_the_fields_of_a_real_rmis_file(configure, head, export, shared_data):
    with (shared_data / "cwt" / "recoveries_5.0_2025.csv").open() as file:
        real = next(
            row for row in csv.DictReader(file) if row["tag_type"] == "12" and row["length"]
        )
    configure(
        rmis_location=real["recovery_location_code"],
        **{f"rmis_{n}": real[n] for n in ("reporting_agency", "sample_type", "fishery", "gear")},
    )
    head(
        real["recovery_id"],
        sex={"M": "male", "F": "female"}.get(real["sex"]),
        length_type={"0": "fork", "1": "mef"}[real["length_code"]],
        **{name: real[name] for name in ("length", "tag_status", "tag_code")},
    )
    [row] = table(export("rmis-recoveries", "csv"))
    assert list(row) == list(real)[:-2]
    assert (row["run_year"], row["recovery_date"]) == ("2025", "20250803")
    ours = {n for n in row if row[n]} - {"submission_date", "run_year", "recovery_date"}
    real["format_version"] += ".0"  # The download has been through R.
    assert len(ours) >= 20
    assert {name: row[name] for name in ours} == {name: real[name] for name in ours}


def test_a_head_takes_what_it_lacks_from_its_fish(station, configure, enter, head, export):
    stations.create_site(station=station, code="upper", kind=SiteKind.SECTION)
    configure(**CODES, rmis_site_locations="Upper = 1F1NE101  9")
    fish = {"date": "2025-08-03", "species": "chinook", "site": "upper"}
    enter("fish", cinch="0071", sex="female", length=810, adipose_clip=False, **fish)
    head("71", tag_status="2")
    head("72", tag_status="1", tag_code="04-38-03", length=700, length_type="poh")
    first, second = table(export("rmis-recoveries", "csv"))
    names = ("sex", "length", "length_code", "recorded_mark", "tag_code", "recovery_location_code")
    assert [first[n] for n in names] == ["F", "810", "1", "0009", "", "1F1NE101^^9"]
    assert [second[n] for n in names] == ["", "", "", "5009", "043803", "1F1NE101^75"]


def test_each_missing_field_names_its_head_and_links_to_it(client, biologist, enter, head, export):
    unread = head("1", tag_status="1")
    head("2")
    head("12345678901", tag_status="2")
    head("4", tag_status="2")
    head("04", tag_status="2")
    enter("fish", date="2025-08-03", species="chinook", cinch="5")
    with pytest.raises(CommandError) as refusal:
        export("rmis-recoveries", "csv")
    for named in (
        "Head 1 and 4 more, reporting_agency",
        "Head 1, tag_code",
        "Head 2, tag_status",
        "Head 04, recovery_id",
        "Head 12345678901, recovery_id",
        "Head 5, tag_status: A fish has this cinch number",
    ):
        assert named in str(refusal.value)
    client.force_login(biologist)
    page = client.get(LABS)
    links = {problem.url for problem in page.context["problems"]}
    assert any(str(unread.id) in link for link in links)
    for link in links:
        path, _, anchor = link.partition("#")
        assert f'href="{link}"' in page.text
        assert f'id="{anchor or "content"}"' in client.get(path).text


def test_a_malformed_site_location_is_refused(configure):
    with pytest.raises(Refused, match="is not a site and its code"):
        configure(rmis_site_locations="1F1NE101")


def test_the_shipment_lists_heads_in_order_and_keeps_text_as_text(enter, head, export):
    head("10", sample_number="=1+1")
    head("9", tag_status="2", sample_number="<i>x</i>")
    enter("fish", date="2025-08-04", species="chinook", cinch="11")
    rows = table(export("head-shipment", "csv"))
    assert [(r["cinch"], r["sample_number"], r["note"]) for r in rows] == [
        ("9", "<i>x</i>", ""),
        ("10", "'=1+1", ""),
        ("11", "", "No head record"),
    ]
    assert rows[0]["data_status"] == "preliminary"
    pending = table(export("head-shipment", "csv", "--where", "pending=yes"))
    assert [row["cinch"] for row in pending] == ["10", "11"]
    page = export("head-shipment", "html").decode()
    assert "&lt;i&gt;x&lt;/i&gt;" in page
    assert "3 heads, taken from August 3 to August 4." in page


def test_scale_cards_are_listed_by_card_and_column(enter, export):
    for card, column, age in (("10", 1, None), ("009", 2, "1.3"), ("009", 1, None)):
        enter("fish", date="2025-08-04", species="chinook", card=card, column=column, age=age)
    enter("fish", date="2025-08-04", species="chinook")
    sheet = openpyxl.load_workbook(io.BytesIO(export("scale-cards", "xlsx"))).worksheets[0]
    header, *rows = sheet.values
    cells = [(row[0], row[1], row[header.index("age")]) for row in rows]
    assert cells == [("009", 1, None), ("009", 2, "1.3"), ("10", 1, None)]
    page = export("scale-cards", "html", "--where", "pending=yes").decode()
    assert "2 fish on 2 cards" in page
    assert "Card 009, Chinook" in page


def test_a_recovery_already_in_rmis_keeps_its_codes(configure, enter, head, export):
    configure(**CODES)
    known = {"reporting_agency": "ADFG", "species": "chinook", "tag_status": "1", "tag_type": "14"}
    enter("cwt_recovery", recovery_id="7", recovery_date="20250803", fishery="65", **known)
    # Another river's, which happens to have the number of a head here.
    enter("cwt_recovery", recovery_id="8", recovery_date="20250601", fishery="50", **known)
    for cinch in ("7", "8"):
        head(cinch, tag_status="1", tag_code="043803")
    rows = table(export("rmis-recoveries", "csv"))
    assert [(row["fishery"], row["tag_type"]) for row in rows] == [("65", "14"), ("54", "12")]


def test_the_rmis_download_starts_with_its_first_field(client, biologist, configure, head):
    configure(**CODES)
    head("7", tag_status="2")
    client.force_login(biologist)
    link = "/stations/alder/2025/exports/rmis-recoveries.csv"
    assert link in client.get(LABS).text
    assert client.get(link).getvalue().startswith(b'"record_code",')


def test_a_head_that_was_not_processed_still_awaits_the_lab():
    statuses = (None, "8", "2")
    assert [awaits_lab({"tag_status": status}) for status in statuses] == [True, True, False]
