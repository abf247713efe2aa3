"""The set net, from records to pages."""

import pytest

from tests.support.fieldwork import save

pytestmark = pytest.mark.usefixtures("field_sites")


def test_the_net_reports_effort_tags_and_when_it_may_stop(season, computed, page_text):
    times = {"start_time": "09:40", "end_time": "15:47"}
    for day, catch in enumerate(({"chinook": 5, "chum": 2}, *[{"chinook": 0}] * 3), 1):
        save(season, "net_set", date=f"2025-07-0{day}", catch=catch, **times)
    for tag, fate in (("1", None), ("1", None), ("2", "died"), (None, None)):
        save(season, "fish", date="2025-07-01", event="marking", tag=tag, fate=fate)
    first, *_, last = computed("set-net")
    assert (first["effort"], first["cpue"], last["tags_out"]) == (6, pytest.approx(5 / 6), 1)
    assert [row["may_stop"] for row in computed("set-net")] == [False, False, False, True]
    assert all(part in page_text("set-net") for part in ("May stop", "chart-net-cpue"))


def test_no_catch_per_hour_is_drawn_without_fishing_time(season, page_text):
    save(season, "net_set", date="2025-07-01", start_time="09:40", catch={"chinook": 5})
    text = page_text("set-net")
    assert "No set has both a catch entered and time" in text
    assert "chart-net-cpue" not in text


def test_the_page_with_next_to_no_data_explains_itself(season, page_text, chart_svg):
    page_text("set-net")
    save(season, "net_set", date="2025-07-01", start_time="09:00")
    assert "no end time" in page_text("set-net")
    assert " nan" not in (page_text("set-net") + page_text("dashboard")).lower()
    assert b"<svg" in chart_svg("net-cpue")


def test_netting_may_stop_on_its_last_date_unless_it_began_later(
    season, configure, computed, page_text
):
    for day in (3, 4):
        save(season, "net_set", date=f"2025-08-0{day}", start_time="09:00", catch={"chinook": 9})
    assert [row["stop_reason"] for row in computed("set-net")] == [None, "last_day"]
    assert "The last date for netting, Aug 4, has passed" in page_text("set-net")
    configure(net_last_day="08-01")
    assert not any(row["may_stop"] for row in computed("set-net"))


def test_a_set_past_midnight_keeps_its_effort_catch_and_tags_on_one_day(season, computed):
    times = {"start_time": "23:00", "end_time": "01:02"}
    save(season, "net_set", date="2025-07-01", catch={"chinook": 2}, **times)
    for tag, (day, time) in enumerate([(1, "23:40"), (2, "00:20"), (2, "09:00")], 1):
        save(season, "fish", date=f"2025-07-0{day}", time=time, event="marking", tag=str(tag))
    (row,) = computed("set-net")
    assert (row["effort"], row["catch"], row["tagged"], row["tags_out"]) == (2, 2, 2, 2)
