"""Kinds of project: starting one, telling one, and what each leads with."""

import pytest
from django.utils.html import strip_tags

from estimation.publishing.exports.registry import exports
from fieldforms.definitions import FORMS
from fieldforms.importers.layout import all_layouts
from fieldforms.models import Season, SiteKind, Station
from fieldforms.next_steps import next_steps
from fieldforms.projects import EVERY_KIND
from fieldforms.protocol.groups import all_settings
from fieldforms.protocol.season import SeasonSettings
from fieldforms.services import stations
from fieldforms.services.changes import COMMAND_LINE
from fieldforms.services.projects import choose_kinds, project_of
from fieldforms.services.protocols import change_protocol

pytestmark = pytest.mark.one_stack
HOME = "/stations/alder/2025/"
NEW = {"name": "Cedar Creek", "time_zone": "America/Juneau", "year": 2026, "species": ["coho", ""]}


def kinds_of(station):
    return [kind.name for kind in project_of(station).kinds]


def sites_of(station):
    return list(station.sites.values_list("code", flat=True))


@pytest.fixture
def start(client, administrator):
    client.force_login(administrator)
    return lambda **answers: client.post("/setup/new-station/", NEW | answers)


def test_all_that_a_kind_names_exists():
    assert set(EVERY_KIND.forms) <= FORMS.keys()
    assert set(EVERY_KIND.layouts) <= all_layouts().keys()
    assert set(EVERY_KIND.exports) <= exports().keys()
    assert set(EVERY_KIND.asks) <= all_settings().keys()


@pytest.mark.parametrize(
    ("answers", "sites"),
    [
        ({"kinds": ["tower"]}, ["tower"]),
        ({"kinds": ["weir", "surveys"]}, ["weir", "main-stream"]),
        (
            {"kinds": ["surveys"], "surveys_sites": "Elk Cr.\n\nelk cr.\nElk Cr"},
            ["elk-cr", "elk-cr-2"],
        ),
        ({"kinds": ["sonar"]}, ["left-bank", "right-bank"]),
        ({"kinds": ["sonar"], "sonar_sites": "North", "surveys_sites": "Elk"}, ["north"]),
        ({"kinds": ["mark_recapture"]}, ["marking-site", "spawning-grounds"]),
    ],
)
def test_a_new_station_gets_the_sites_of_its_kinds(start, answers, sites):
    assert start(**answers).url == "/stations/cedar-creek/2026/"
    station = Station.objects.get()
    assert (kinds_of(station), sites_of(station)) == (answers["kinds"], sites)


def test_a_new_station_keeps_its_species_in_order_and_only_what_its_kind_was_asked(start):
    species = ["sockeye", "chum", "", "Arctic char"]
    start(kinds="tower", species=species, goal_lower=900, period_minutes=10, sonar_threshold=700)
    assert Season.objects.get().protocol == {
        "species": ["sockeye", "chum", "arctic_char"],
        "goals": {"sockeye": [900, None]},
        "period_minutes": 10,
    }


@pytest.mark.parametrize(
    ("typed", "codes"),
    [
        (["Northern pike"], ["pike"]),
        (["Arctic grayling", "Grayling", "Kings"], ["grayling", "chinook"]),
        (["Summer chum", "Fall chum"], ["summer_chum", "fall_chum"]),
    ],
)
def test_a_new_station_names_its_species_as_imports_do(start, typed, codes):
    start(kinds="weir", species=typed, goal_lower=900)
    assert Season.objects.get().protocol == {"species": codes, "goals": {codes[0]: [900, None]}}


def test_a_year_before_the_first_keeps_the_answers_but_not_the_goal(start):
    start(kinds="tower", goal_lower=900, period_minutes=10)
    earlier = stations.create_season(station=Station.objects.get(), year=2019)
    assert earlier.protocol == {"species": ["coho"], "period_minutes": 10}


def test_tablets_are_told_which_forms_to_fold_away(station, season, api, crew):
    choose_kinds(station=station, kinds=["weir", "surveys", "mark_recapture", "sonar"])
    setup = api(crew).get("/api/v1/stations/alder/seasons/2025/sync/").json()["setup"]
    assert setup["other_forms"] == ["tower_count", "tower_shift"]


@pytest.mark.parametrize(
    ("answers", "error"),
    [
        ({"kinds": []}, "Tick at least one."),
        ({"species": ["", ""]}, "Pick at least one species."),
        ({"species": ["<b>"]}, "is not a species"),
        ({"goal_upper": 5}, "lower end too"),
        ({"goal_lower": 9, "goal_upper": 5}, "below the lower"),
        ({"sonar_sites": "x" * 101}, "100 letters"),
        ({"period_minutes": 61}, "60"),
    ],
)
def test_a_refused_station_is_not_half_made(start, answers, error):
    page = start(**{"kinds": ["tower"]} | answers)
    assert error in str(list(page.context["form"].errors.values()))
    assert "<b>" not in page.text
    assert not Station.objects.exists()


def test_a_station_that_was_never_asked_is_told_by_its_sites_and_records(db, station, enter):
    assert kinds_of(stations.create_station(code="bare")) == []
    stations.create_site(station=station, kind=SiteKind.SECTION, code="upper")
    enter("fish", date="2025-07-14", species="chinook", event="sample")
    assert kinds_of(station) == ["tower"]
    enter("fish", date="2025-07-14", species="chinook", event="marking")
    enter("survey", site="upper", date="2025-08-01", species="chinook", live=4)
    assert kinds_of(station) == ["tower", "mark_recapture", "surveys"]


def test_kinds_change_without_losing_a_site_and_follow_a_later_one(client, biologist, station):
    client.force_login(biologist)
    for _ in range(2):
        client.post("/stations/alder/setup/kinds/", {"kinds": ["weir"]})
    assert (kinds_of(station), sites_of(station)) == (["weir"], ["tower", "weir"])
    stations.create_site(station=station, kind=SiteKind.SONAR_BANK, code="north")
    assert kinds_of(station) == ["weir", "sonar"]


def test_pages_lead_with_the_kind_and_keep_the_rest(client, biologist, station, season):
    choose_kinds(station=station, kinds=["weir"])
    client.force_login(biologist)
    for page, fold, own, other in (
        ("settings/", "More settings", "Weir and video counts", "Tower counts"),
        ("records/", "Other forms", "Weir counts", "Tower counts"),
        ("exports/", "more</span>", "Season report", "Conflicts"),
    ):
        first, _, rest = client.get(HOME + page).text.partition(fold)
        assert (own in first, other in first, other in rest) == (True, False, True), page


def test_species_are_picked_on_the_settings_page(client, biologist, season):
    def save(**picked):
        shown = {"initial-species": "chinook, chum", "initial-large_fish_species": "chinook"}
        untouched = {"large_fish_species": ["chinook", "", ""]}
        return client.post(f"{HOME}settings/", shown | untouched | picked)

    client.force_login(biologist)
    assert "Pick at least one species." in save(species=["", "", ""]).text
    save(species=["chinook", "chum", "", ""])
    season.refresh_from_db()
    assert season.protocol == {}
    save(species=["coho", "", "chinook", "Northern pike"], large_fish_species=["", ""])
    season.refresh_from_db()
    assert SeasonSettings.of(season).species == ("coho", "chinook", "northern_pike")
    assert season.protocol["large_fish_species"] == []


def test_next_steps_tick_themselves_off(season, enter):
    def to_do():
        season.refresh_from_db()
        return [step.title for step in next_steps(season) if not step.done]

    assert "the Chena River's: Chinook, Chum" in next_steps(season)[1].detail
    assert len(to_do()) == 4
    change_protocol(season=season, actor=COMMAND_LINE, settings={"species": "coho"})
    enter("fish", date="2025-07-14", species="coho")
    assert to_do() == ["Enrol a tablet", "Add your crew and managers"]


def test_only_a_biologist_is_given_next_steps(client, season, biologist, manager):
    for user, shown in ((biologist, True), (manager, False)):
        client.force_login(user)
        words = strip_tags(client.get(HOME).text)
        assert "No estimate yet" in words
        assert ("Next steps" in words) == shown
