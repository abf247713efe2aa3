"""The tablet's checks say what the server's say, word for word, on the same seeded entries."""

import json
import random
import shutil
import subprocess
from pathlib import Path

import pytest

from fieldforms.models import Flag, SiteKind
from fieldforms.services.changes import COMMAND_LINE
from fieldforms.services.protocols import change_protocol
from fieldforms.services.stations import create_site

DAY = "2025-07-14"


@pytest.fixture
def compare(season, station, crew, api, enter):
    """Enters records in turn, compares both sides' findings, and gives the rules that spoke."""
    node = shutil.which("node") or pytest.skip("Node.js is not installed.")
    create_site(station=station, code="net", kind=SiteKind.NET)
    create_site(station=station, code="bank", kind=SiteKind.SONAR_BANK)
    create_site(station=station, code="creek", kind=SiteKind.TRIBUTARY)
    settings = {"last_day": "2025-08-20", "length_margin": 5, "length_disagreement": 60}
    change_protocol(season=season, actor=COMMAND_LINE, settings=settings)
    setup = api(crew).get("/api/v1/stations/alder/seasons/2025/sync/?since=0").json()["setup"]

    def run(cases):
        records, raised = [], []
        for form, values in cases:
            entry = enter(form, **values)
            records.append([form, entry.values])
            flags = Flag.objects.filter(cleared_at=None)
            # A run of copied ratings is flagged on its first hour, and shown on any of them.
            run_so_far = flags.filter(rule="copied_clarity", form=form, date=values.get("date"))
            raised.append([*flags.filter(record_id=entry.id), *run_so_far])
        done = subprocess.run(
            [node, Path(__file__).with_name("tablet_findings.js")],
            input=json.dumps({"setup": setup, "records": records}),
            capture_output=True,
            encoding="utf-8",
            check=True,
        )
        for record, flags, found in zip(records, raised, json.loads(done.stdout), strict=True):
            fixes = {finding["message"]: finding.get("fix") for finding in found}
            assert sorted(fixes) == sorted(flag.message for flag in flags), record
            assert all(fixes[f.message] == f.suggestion for f in flags if f.suggestion), record
        return {flag.rule for flags in raised for flag in flags}

    return run


def test_fish(compare):
    pick = random.Random(3).choice

    def fish(n):
        return {
            "date": f"2025-08-{n // 5 + 1:02}",
            "event": pick(["marking", "marking", "recovery", "recovery", "sample"]),
            "site": pick(["net", None]),
            "species": pick(["chinook"] * 4 + ["chum", "coho", "steelhead", "other"]),
            "sex": pick(["male", "female", "unknown", None]),
            "length": pick([None, 85, 304, 470, 519, 740, 800, 801, 1260, 1800, 2400]),
            "length_type": pick([None, None, "mef", "fork", "poh"]),
            "age": pick([None, None, "1.1", "1.3", "0.4", "2.7"]),
            "tag": pick([None, pick(["A-00", "a", "A 0"]) + str(pick(range(14)))]),
            "recapture": pick([False] * 4 + [True]),
            "fate": pick([None, None, "released", "died"]),
            "adipose_clip": pick([True, False, None]),
            "cinch": pick([None] * 4 + ["0433110", "433110", "433111"]),
            "card": pick([None, "001", "1"]),
            "column": pick([None, 1, 1, 2]),
        }

    assert compare(("fish", fish(n)) for n in range(120)) == {
        "unlikely_length",
        "tag_twice",
        "tag_not_released",
        "captures_disagree",
        "cinch_twice",
        "head_without_clip",
        "scale_twice",
        "outside_season",
    }


def test_counts(compare):
    def tower(date, hour, fish, **values):
        counts = {"up": {"chinook": fish + 1}, "down": {"chinook": 1}}
        return "tower_count", {"date": date, "hour": hour, "clarity": 2} | counts | values

    sonar = {"site": "bank", "date": DAY}
    assert compare(
        [
            *(tower("2025-07-12", hour, fish) for hour, fish in [(21, 3), (22, 4), (23, 16)]),
            tower("2025-07-13", 0, 65),
            tower("2025-07-13", 1, 900, clarity=4),
            tower("2025-07-13", 2, 3, missed=True),
            *(tower(DAY, hour, 2) for hour in (3, 4, 5, 7, 8, 9)),
            *(("sonar_count", sonar | {"hour": n, "up": up}) for n, up in enumerate([1, 0, 15])),
        ]
    ) == {"spike", "count_in_poor_water", "copied_clarity"}


def test_nets_surveys_and_wire_tags(compare):
    net = {"site": "net", "date": DAY}
    day = net | {"species": "chinook"}
    brood = {"species": "chinook", "brood_year": 2019}
    past = brood | {"year_examined": 2024, "examined": 1200, "clipped": 1300, "heads": 2}
    assert compare(
        [
            ("net_set", net | {"start_time": "05:00", "end_time": "05:10", "catch": {"chum": 10}}),
            ("net_set", net | {"start_time": "09:40", "end_time": "03:47"}),
            ("net_set", net | {"start_time": "22:00", "end_time": "02:00", "delay_minutes": 9}),
            ("survey", day | {"site": "creek", "percent_fresh": 60.5, "percent_dead": 50}),
            ("fish", day | {"adipose_clip": False}),
            ("fish", day | {"adipose_clip": True, "recapture": True}),
            ("fish", day | {"cinch": "7"}),
            ("cwt_head", day | {"cinch": "7", "tag_status": "1"}),
            ("cwt_head", day | {"cinch": "007", "tag_code": "043803"}),
            ("cwt_sample", day | {"sample_number": "1", "examined": 3, "clipped": 0, "heads": 1}),
            ("cwt_sample", day | {"sample_number": "2", "examined": 1, "clipped": 1, "heads": 1}),
            ("cwt_release", brood | {"tag_code": "043803", "clipped": 10, "tagged": 11}),
            ("cwt_summary", past | {"valid_fall": 2, "valid_spring": 1}),
        ]
    ) == {
        "unlikely_effort",
        "survey_shares",
        "lab_result",
        "head_twice",
        "part_exceeds_whole",
        "sample_against_fish",
    }
