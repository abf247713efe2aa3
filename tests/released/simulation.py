"""A small simulated season with records of every form, as (form, values) pairs."""

import datetime
import random

SITES = {
    "tower": "tower",
    "bank": "sonar_bank",
    "net": "net",
    "cedar-creek": "tributary",
    "otter-creek": "tributary",
}
CREEKS = ("cedar-creek", "otter-creek")
LENGTH_AT_AGE = {"1.2": 600, "1.3": 760, "1.4": 870}
DAYS = 6
FLOODED_DAY = 3


def settings(year):
    days = {"first_day": _day(year, 0), "last_day": _day(year, DAYS - 1)}
    return days | {"goals": {"chinook": [800, 1600]}, "rmis_reporting_agency": "DEMO"}


def records(year):
    rng = random.Random(year)
    for part in (_tower, _sonar, _fish, _coded_wire_tags, _surveys):
        yield from part(year, rng)


def past_lengths(year, species):
    rng = random.Random(f"{year} {species}")
    mean = {"chinook": 760, "chum": 560}[species] + rng.gauss(0, 15)
    return {sex: [round(rng.gauss(mean, 50)) for _ in range(15)] for sex in ("female", "male")}


def _day(year, number):
    return str(datetime.date(year, 7, 10) + datetime.timedelta(number))


def _tower(year, rng):
    for day in range(DAYS):
        place = {"site": "tower", "date": _day(year, day)}
        yield "tower_shift", place | {"shift": 1, "observer": "Night crew", "river_height": 2.3}
        for hour in range(24):
            if day == FLOODED_DAY or (day, hour) == (1, 5):
                seen = {"missed": True, "clarity": 5}
            else:
                up = {"chinook": rng.randint(0, 5), "chum": rng.randint(0, 3)}
                seen = {"up": up, "down": {"chinook": int(hour == 9), "chum": 0}, "clarity": 1}
            yield "tower_count", place | {"hour": hour} | seen
    ruling = {"species": "chum", "method": "value", "estimate": 90.5, "se": 12}
    yield "day_override", ruling | {"date": _day(year, 4), "reason": "Simulated: “silt”, 5 °C"}


def _sonar(year, rng):
    for hour in range(24):
        place = {"site": "bank", "date": _day(year, 2), "hour": hour}
        counts = {"up": rng.randint(0, 5), "down": 0, "small_up": rng.randint(0, 3)}
        yield "sonar_count", place | counts | {"small_down": 0}
        lengths = [round(rng.gauss(rng.choice((530, 720)), 60)) for _ in range(rng.randint(1, 6))]
        recording = {"site": "bank", "date": _day(year, FLOODED_DAY), "time": f"{hour:02}:00"}
        yield "sonar_recording", recording | {"minutes": 20, "targets": " ".join(map(str, lengths))}
    last = _day(year, DAYS - 1)
    yield "sonar_exclusion", {"first_day": last, "last_day": last, "reason": "Simulated outage"}


def _adult(rng, number):
    age = rng.choice(list(LENGTH_AT_AGE))
    return {
        "species": "chinook",
        "sex": rng.choice(("female", "male")),
        "length": 5 * round(rng.gauss(LENGTH_AT_AGE[age], 40) / 5),
        "age": age,
        "adipose_clip": False,
        "card": str(number // 10 + 1),
        "column": number % 10 + 1,
    }


def _fish(year, rng):
    adults = [_adult(rng, number) for number in range(70)]
    marks = {"axillary_clip": True, "upper_punch": True}
    for day in range(4):
        place = {"site": "net", "date": _day(year, day)}
        times = {"start_time": "05:00", "end_time": "10:10"}
        yield "net_set", place | times | {"catch": {"chinook": 10}}
        for number in range(10 * day, 10 * day + 10):
            marking = {"event": "marking", "gear": "set_net", "tag": f"0{500 + number}"}
            yield "fish", adults[number] | place | marking | marks
    for number in [*range(0, 40, 3), *range(40, 70)]:
        found = {"site": CREEKS[number % 2], "date": _day(year, 30), "event": "recovery"}
        found |= {"gear": "snag", "card": None, "column": None}
        if number < 40:
            found |= marks | {"tag": f"0{500 + number}", "tag_present": True}
        else:
            found |= dict.fromkeys([*marks, "tag_present"], False)
        yield "fish", adults[number] | found
    # Slips, for the checks to flag: a length that is too short, and a tag that nobody put on.
    slip = {"site": CREEKS[0], "date": _day(year, 31), "species": "chinook", "event": "recovery"}
    yield "fish", slip | {"length": 76, "comment": "=not a formula"}
    yield "fish", slip | marks | {"length": 800, "tag": "8503"}
    clipped = {"length": 640, "sex": "male", "adipose_clip": True, "cinch": f"{year}01"}
    yield "fish", slip | clipped | {"age": "1.2", "fate": "sacrificed"}


def _coded_wire_tags(year, rng):
    brood = {"species": "chinook", "brood_year": year - 4}
    code = f"04{year % 100}10"
    tagged = {"year_tagged": year - 3, "stage": "fall", "clipped": 30000, "tagged": 29700}
    yield "cwt_release", brood | tagged | {"tag_code": code}
    returns = {"examined": 120, "clipped": 11, "heads": 9, "valid_fall": 8, "valid_spring": 0}
    yield "cwt_summary", brood | returns | {"age": "1.1", "year_examined": year - 1}
    place = {"site": CREEKS[0], "date": _day(year, 31), "species": "chinook"}
    yield "cwt_sample", place | {"examined": 3, "clipped": 1, "heads": 1}
    read = {"tag_status": "1", "tag_code": code}
    yield "cwt_head", place | read | {"cinch": f"{year}01", "length": 640}
    recovery = {"reporting_agency": "DEMO", "recovery_id": "007", "recovery_date": f"{year}0612"}
    yield "cwt_recovery", recovery | read | {"species": "chinook"}


def _surveys(year, rng):
    for creek in CREEKS:
        for day in (25, 32):
            place = {"site": creek, "date": _day(year, day), "species": "chinook"}
            yield "survey", place | {"method": "foot", "count": rng.randint(60, 140)}
    for mile in (1, 2, 3):
        place = {"date": _day(year, 60), "species": "chum", "mile": mile}
        yield "boat_section", place | {"live": rng.randint(50, 200), "dead": rng.randint(0, 20)}
    for past in range(year - 10, year - 5):
        run = rng.randint(900, 1500)
        study = {"escapement": run, "escapement_se": run // 9, "index_count": rng.randint(180, 300)}
        yield "past_year", {"species": "chinook", "year": past} | study
