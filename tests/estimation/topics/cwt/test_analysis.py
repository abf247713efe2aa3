"""Coded wire tags, from records to pages."""

import pytest

from tests.support.fieldwork import save

pytestmark = pytest.mark.usefixtures("field_sites")


def test_a_brood_pools_its_years_and_counts_each_fish_once(season, earlier, computed, page_text):
    save(earlier, "cwt_release", tag_code="04-20-10", brood_year=2020, stage="fall")
    past = {"examined": 96, "clipped": 8, "heads": 4, "valid_total": 4}
    save(earlier, "cwt_summary", brood_year=2020, year_examined=2024, age="1.2", **past)
    fish = {"date": "2025-07-01", "age": "1.3", "adipose_clip": True}
    save(season, "fish", event="marking", tag="7", **fish)
    save(season, "fish", event="recovery", tag="007", cinch="1", **fish | {"age": None})
    save(season, "fish", event="recovery", fin_clip_type="LV", **fish)
    save(season, "fish", cinch="2", **fish)
    save(season, "fish", cinch="3", **fish)
    save(season, "fish", **fish | {"adipose_clip": False})
    save(season, "fish", **fish | {"age": None})
    for cinch, code in (("1", "042010"), ("2", "049999"), ("3", None)):
        save(season, "cwt_head", cinch=cinch, date="2025-07-01", tag_code=code)
    (brood,) = computed("cwt-broods")
    assert [brood[name] for name in ("examined", "clipped", "heads", "valid")] == [100, 11, 6, 5]
    assert brood["theta"] == pytest.approx((8 + 3 / 2) / 100)
    assert [(head["origin"], head["tag_age"]) for head in computed("cwt-heads")] == [
        ("valid", 5),
        ("unlisted", None),
        ("pending", None),
    ]
    assert "No release has this code" in page_text("cwt")


def test_the_page_with_next_to_no_data_explains_itself(season, page_text, chart_svg):
    page_text("cwt")
    save(season, "fish", date="2025-07-01", adipose_clip=True, age="1.3")
    assert "no head has a lab result" in page_text("cwt")
    assert " nan" not in (page_text("cwt") + page_text("dashboard")).lower()
    assert b"<svg" in chart_svg("marked-fraction")


def test_strays_are_every_clip_unless_the_river_tags_its_own(season, computed, page_text):
    for number in range(10):
        cinch = str(number + 1) if number < 4 else None
        save(season, "fish", date="2025-07-01", adipose_clip=bool(cinch), cinch=cinch)
    (every,) = computed("cwt-strays")
    assert (every["share"], every["share_se"]) == pytest.approx((0.4, (0.24 / 9) ** 0.5))
    save(season, "cwt_release", tag_code="042010", brood_year=2020)
    assert computed("cwt-strays")[0]["share"] is None
    stray = {"tag_code": "049901", "other_stock": True, "release_site": "Tamgas"}
    save(season, "cwt_release", brood_year=2020, **stray)
    for cinch, code in (("1", "042010"), ("2", "042010"), ("3", "049901")):
        save(season, "cwt_head", cinch=cinch, date="2025-07-01", tag_code=code)
    shares = {row["origin"]: row["share"] for row in computed("cwt-strays")}
    assert shares == pytest.approx({"all": 0.4 / 3, "Tamgas": 0.4 / 3})
    assert "13.33%" in page_text("cwt")
