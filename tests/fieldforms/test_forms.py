import pytest

from fieldforms.definitions import FORMS
from fieldforms.errors import Refused
from fieldforms.fish_kinds import serial_key
from fieldforms.kinds import AtSite
from fieldforms.models import SiteKind
from fieldforms.services.entries import find_entry
from fieldforms.services.stations import create_site

EXAMPLES = {
    "text": "Ünuk <b>",
    "note": "Two\nlines",
    "date": "2025-07-14",
    "time": "09:40",
    "yes_no": True,
    "species": "coho",
    "by_species": {"coho": 0},
    "age": "1.3",
    "tag_code": "043803",
}
NET_SET = {"date": "2025-07-02", "start_time": "09:40", "end_time": "15:47"}


@pytest.fixture(autouse=True)
def sites(station):
    for kind in set(SiteKind) - {SiteKind.TOWER}:
        create_site(station=station, kind=kind, code=kind.value)


def example(field):
    described = field.describe()
    if isinstance(field.kind, AtSite):
        return str(field.kind.site_kinds[0])
    if "choices" in described:
        return described["choices"][-1]["value"]
    return EXAMPLES.get(field.kind.name, described.get("max"))


@pytest.mark.parametrize("form", [f for f in FORMS.values() if f.on_tablet], ids=lambda f: f.name)
def test_every_field_of_a_form_goes_through_the_api_and_back(form, api, crew, season):
    values = {name: example(field) for name, field in form.fields.items()}
    client, url = api(crew), f"/api/v1/stations/alder/seasons/2025/{form.route}/"
    assert None not in values.values()
    created = client.post(url, values)
    assert created.status_code == 201, created.json()
    assert client.get(url).json()["results"] == [created.json()]
    assert find_entry(form, season, created.json()["id"]).values == values


@pytest.mark.parametrize(
    ("values", "effort", "cpue"),
    [
        # The plan's rule on its first example: 09:40 to 15:47, less a minute for each of 7 fish.
        ({"catch": {"chum": 6, "pink": 1}}, 6.0, {"chum": 1.0, "pink": 1 / 6}),
        ({"catch": {"chum": 6}, "delay_minutes": 61}, 5.0, {"chum": 1.2}),
        ({"catch": {"chum": 6}, "process_minutes": 127}, 4.0, {"chum": 1.5}),
        ({"start_time": "2200", "end_time": "1:00"}, 3.0, {}),
        ({"catch": {"chum": 6}, "end_time": None}, None, {}),
        ({"catch": {"chum": 6}, "end_time": "09:45"}, None, {}),
    ],
)
def test_effort_is_time_on_site_less_process_time(enter, season, values, effort, cpue):
    entry = enter("net_set", **NET_SET | values)
    derived = entry.form.derive(entry.values, season)
    assert (derived["effort"], derived["cpue"]) == (effort, cpue)


@pytest.mark.parametrize("age", ["1.3", 1.3, "13", "1,3"])
def test_an_age_is_kept_as_text_and_gives_the_brood_year(enter, season, age):
    entry = enter("fish", date="2025-07-14", species="King", age=age)
    assert (entry.values["age"], entry.values["species"]) == ("1.3", "chinook")
    assert entry.form.derive(entry.values, season) == {"total_age": 5, "brood_year": 2020}


def test_a_tag_code_keeps_its_leading_zero_and_one_without_it_is_refused(enter):
    release = {"species": "chinook", "brood_year": 2020}
    assert enter("cwt_release", tag_code="04-38-03", **release).values["tag_code"] == "043803"
    with pytest.raises(Refused, match="tag_code"):
        enter("cwt_release", tag_code=43803, **release)


def test_serial_numbers_match_however_they_are_padded():
    assert serial_key("a-0012") == serial_key("A12") != serial_key("A120")
    assert serial_key("000") == "0"


@pytest.mark.parametrize(
    ("counts", "total"), [({}, None), ({"count": 0, "live": 4}, 0), ({"live": 4, "dead": 1}, 5)]
)
def test_a_survey_with_no_count_has_no_total(enter, season, counts, total):
    entry = enter("survey", site="tributary", date="2025-08-08", species="chinook", **counts)
    assert entry.form.derive(entry.values, season) == {"total": total}
