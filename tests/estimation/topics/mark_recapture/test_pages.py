import re

import pytest
from playwright.sync_api import expect

from estimation.engine import recomputing
from estimation.topics.mark_recapture.forms import StrataForm
from fieldforms.models import ProtocolChange
from fieldforms.protocol.abundance import RecaptureSettings
from tests.support.browser import assert_accessible
from tests.support.fish import chena_1991, import_both, import_fish

HOME = "/stations/alder/2025/"
PAGE = f"{HOME}mark-recapture/"


@pytest.fixture
def shown(client, season, biologist):
    """The words of the dashboard and the three pages, once the estimates are up to date."""

    def read():
        assert not recomputing.recompute(season.pk).failures
        client.force_login(biologist)
        pages = [
            client.get(HOME + page) for page in ("", "mark-recapture/", "composition/", "eggs/")
        ]
        assert {page.status_code for page in pages} == {200}
        text = re.sub(r"<[^>]+>", " ", " ".join(page.text for page in pages))
        assert not re.search(r"\b(nan|inf)\b", text, re.IGNORECASE)
        return text

    return read


def rows(*fish, **shared):
    return [{"date": "2025-07-01", "species": "chinook", **shared, **each} for each in fish]


def stratified(recaptures, unmarked=40):
    """Forty marks in each section, and the given recaptures."""
    sections = ("upper", "lower")
    marks = [{"section": s, "tag": f"{s}{n}"} for s in sections for n in range(40)]
    found = [{"section": s, "tag": ""} for s in sections for _ in range(unmarked)]
    for origin, row in zip(sections, recaptures, strict=True):
        places = [s for s, fish in zip(sections, row, strict=True) for _ in range(fish)]
        found += [{"section": s, "tag": f"{origin}{n}"} for n, s in enumerate(places)]
    return rows(*marks), rows(*found)


@pytest.mark.parametrize(
    ("recaptures", "explanation"),
    [
        ([[0, 0], [0, 0]], "No marked fish has been recaptured"),
        ([[5, 3], [0, 0]], "The marking stratum “lower” has no recaptures"),
        ([[4, 2], [8, 4]], "singular"),
        ([[10, 9], [2, 1]], "The fit is inadmissible"),
        ([[2, 0], [0, 1]], "Too few recaptures: 3"),
    ],
)
def test_what_cannot_be_estimated_is_explained(shown, tmp_path, recaptures, explanation):
    import_both(tmp_path, stratified(recaptures))
    text = shown()
    assert explanation in text
    assert "No fish has been aged" in text


@pytest.mark.parametrize("goal_size", ["all", "large"])
@pytest.mark.parametrize("event", ["marking", "recovery", "sample"])
def test_one_fish_is_explained(shown, tmp_path, configure, event, goal_size):
    configure(goal_size=goal_size)
    import_fish(tmp_path, **{event: rows({"sex": "female", "length": 800, "age": "1.3"})})
    assert "One fish gives no standard errors" in shown()


def test_a_season_without_fish_has_no_such_tabs(shown, client):
    assert "No experiment yet" in shown()
    assert "mark-recapture/" not in client.get(HOME).text


def test_a_choice_needs_a_reason_and_a_biologist(shown, tmp_path, client, manager):
    import_both(tmp_path, stratified([[9, 1], [2, 8]]))
    shown()
    choice = {"form": "choice", "estimator": "darroch"}
    assert "Say why you choose" in client.post(PAGE, choice).text
    client.force_login(manager)
    assert client.post(PAGE, choice | {"reason": "Mine"}).status_code == 403
    assert "Record the choice" not in client.get(PAGE).text
    assert not ProtocolChange.objects.filter(after__has_key="estimator").exists()


@pytest.mark.parametrize(
    ("made", "kept"),
    [("section", [True, True]), ("marking_period", [False, True]), ("period", [False, False])],
)
def test_pools_are_dropped_only_for_an_event_whose_strata_change(made, kept):
    events, sections = ("marking", "recovery"), [["upper", "Upper"], ["lower", "Lower"]]
    pooled = {f"{event}-{code}": "1" for event in events for code, _ in sections}
    form = StrataForm(
        settings=RecaptureSettings.read({}),
        strata=dict.fromkeys(events, sections),
        data=pooled | {"darroch_strata": made, "strata_periods": "4"},
    )
    assert form.is_valid()
    assert [bool(form.settings()[f"pool_{event}"]) for event in events] == kept


@pytest.mark.one_stack
def test_a_biologist_chooses_and_pools_chena_1991(browsers, season, biologist, tmp_path):
    import_both(tmp_path, chena_1991())
    page = browsers.open(biologist, device="phone")
    page.goto(PAGE)
    expect(page.locator("[data-total]")).to_have_text("3,172")
    expect(page.locator(".hero")).to_contain_text("SE 575")
    expect(page.get_by_text("one-sided p 0.409")).to_contain_text("may be kept: Chapman, 3,025")
    page.reload()
    page.get_by_label("Estimator").select_option("chapman")
    page.get_by_label("Reason", exact=True).fill("The two agree <closely>")
    page.get_by_role("button", name="Record the choice").click()
    expect(page.locator("[data-total]")).to_have_text("3,025")
    expect(page.locator(".hero")).to_contain_text("SE 282")
    expect(page.get_by_text("is unreliable")).to_have_count(0)
    expect(page.locator(".choices")).to_contain_text("The two agree <closely>")

    for section in ("Middle", "Lower"):
        page.get_by_role("group", name="Marking strata").get_by_label(section).select_option("1")
    page.get_by_role("button", name="Save the strata").click()
    expect(page.get_by_role("rowheader", name="middle + lower")).to_be_visible()
    for address, charts in ((PAGE, 2), (f"{HOME}composition/", 2), (f"{HOME}eggs/", 1)):
        page.goto(address)
        expect(page.locator(".chart svg")).to_have_count(charts)
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        assert_accessible(page)


def test_one_species_pools_are_not_anothers(shown, tmp_path, client, configure, computed):
    marks, found = stratified([[9, 1], [2, 8]])
    chum = rows({"section": "mouth", "tag": "1"}, {"section": "upper", "tag": "2"}, species="chum")
    import_both(tmp_path, (marks + chum, found + chum))
    configure(pool_marking="upper+lower", pool_recovery="upper+lower")
    before = computed("mark-recapture-matrix")
    shown()
    form = {"form": "strata", "darroch_strata": "section", "strata_periods": "3"}
    unchanged = form | {"marking-upper": "1", "recovery-upper": "1"}
    assert "Nothing was changed" in client.post(f"{PAGE}?species=chum", unchanged, follow=True).text
    client.post(f"{PAGE}?species=chum", form | {"marking-upper": "1", "marking-mouth": "1"})
    assert computed("mark-recapture-matrix") == before
    text = shown() + client.get(f"{PAGE}?species=chum").text
    assert "upper + mouth" in text.lower()
    assert "chum: none" in text


def test_a_bounded_fit_that_is_chosen_marks_the_season(shown, tmp_path, configure, computed):
    import_both(tmp_path, stratified([[10, 9], [2, 1]]))
    configure(estimator="darroch")
    (chosen,) = [row for row in computed("mark-recapture") if row["chosen"]]
    assert (chosen["status"], chosen["trust"]) == ("bounded", "unreliable")
    assert "Bounded fit" in shown()
    objectives = {row["objective"]: row["met"] for row in computed("objectives")}
    assert objectives["mark_recapture"] is False
