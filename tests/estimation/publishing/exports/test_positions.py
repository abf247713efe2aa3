import csv
import io
import json

from django.core.management import call_command

from fieldforms.models import SiteKind
from fieldforms.services.stations import create_site

FISH = {"date": "2025-07-14", "species": "chinook"}
FIX = {"latitude": 64.797123, "longitude": -147.198765, "gps_accuracy": 4.5}
SEASON = "/stations/alder/2025/"


def test_the_export_page_offers_each_counting_record_with_a_fix(enter, station, client, biologist):
    create_site(station=station, code="net", kind=SiteKind.NET)
    client.force_login(biologist)
    enter("fish", **FISH)
    assert "positions.geojson" not in client.get(f"{SEASON}exports/").text
    fish = enter("fish", **FISH, **FIX, comment='Scar "é"')
    enter("fish", **FISH, **FIX, voided=True)
    times = {"date": "2025-07-14", "start_time": "23:00", "end_time": "01:04"}
    enter("net_set", **times, **FIX, catch={"chum": 4})
    assert "positions.geojson" in client.get(f"{SEASON}exports/").text

    response = client.get(f"{SEASON}exports/positions.geojson")
    assert response["Content-Type"] == "application/geo+json"
    collection = json.loads(b"".join(response.streaming_content))
    by_form = {each["properties"]["form"]: each for each in collection["features"]}
    assert (collection["type"], len(collection["features"])) == ("FeatureCollection", 2)
    assert by_form["fish"]["id"] == str(fish.id)
    assert by_form["fish"]["geometry"] == {"type": "Point", "coordinates": [-147.198765, 64.797123]}
    assert by_form["fish"]["properties"]["comment"] == 'Scar "é"'
    expected = {"catch_chum": 4, "effort": 2.0, "gps_accuracy": 4.5, "data_status": "preliminary"}
    assert by_form["net_set"]["properties"].items() >= expected.items()


def test_a_table_of_records_gives_a_western_longitude_as_a_number(enter):
    enter("fish", **FISH, **FIX)
    out = io.StringIO()
    call_command("export", "fish", "--station", "alder", "--year", "2025", stdout=out)
    (row,) = csv.DictReader(io.StringIO(out.getvalue()))
    assert {name: float(row[name]) for name in FIX} == FIX
