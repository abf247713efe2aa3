"""Which surveys are doubted, on invented rivers and on ADF&G's Southeast coho surveys."""

import csv
import datetime
from collections import Counter, defaultdict

import pytest

from estimation.methods.trust.judgement import Trust, judge
from estimation.methods.trust.surveys import Tributary, UsualPeak, Visit, faults_of, survey_doubts


def visit(day, fish=100, year=2025, rating=None, visibility=None, percent=None):
    faults = faults_of(
        rating=rating,
        visibility=visibility,
        percent_counted=percent,
        lowest_rating=4,
        lowest_percent=30,
    )
    return Visit(datetime.date.fromisoformat(f"{year}-{day}"), fish, faults)


AUGUSTS = [[visit(day, year=year)] for year, day in enumerate(("08-15", "08-20", "08-24"), 2021)]


def trust(visits, past=()):
    return judge(survey_doubts([Tributary.among_years("Main", visits, past)])).trust


@pytest.mark.parametrize(
    ("visits", "past", "expected"),
    [
        ([visit("08-20")], [], Trust.SOUND),
        ([visit("08-30", rating=4, visibility="normal", percent=30)], AUGUSTS, Trust.SOUND),
        ([visit("08-20", rating=3)], [], Trust.MINIMUM),
        ([visit("08-20", rating=2, visibility="poor")], [], Trust.MINIMUM),
        ([visit("08-20", percent=20)], [], Trust.MINIMUM),
        ([visit("07-05", rating=1, percent=10)], [], Trust.UNRELIABLE),
        ([visit("07-05")], AUGUSTS, Trust.MINIMUM),
        ([visit("09-25")], AUGUSTS, Trust.MINIMUM),
        ([visit("07-05", visibility="poor")], AUGUSTS, Trust.UNRELIABLE),
        ([visit("08-12", 80), visit("08-20", 100, visibility="poor")], AUGUSTS, Trust.SOUND),
        ([visit("07-10", 9), visit("07-20", 90), visit("07-30", 20)], AUGUSTS, Trust.SOUND),
        ([visit("07-10", 0), visit("07-20", 3), visit("07-30", 1)], AUGUSTS, Trust.MINIMUM),
        ([visit("08-20")], [[visit("07-01", year=2024, rating=1)]], Trust.SOUND),
    ],
)
def test_a_tributary_is_sound_with_one_good_survey_at_the_peak(visits, past, expected):
    assert trust(visits, past) == expected


def test_a_peak_may_cross_new_year():
    past = [[visit("12-28", year=2021)], [visit("01-04", year=2023)], [visit("01-02", year=2024)]]
    assert trust([visit("12-24")], past) == Trust.SOUND
    assert trust([visit("02-15")], past) == Trust.MINIMUM
    window = UsualPeak.between(datetime.date(2025, 12, 20), datetime.date(2025, 1, 10))
    assert [bool(window.fault(datetime.date(2026, 1, day))) for day in (10, 11)] == [False, True]


@pytest.mark.parametrize(("usual", "marked"), [(40, False), (900, True)])
def test_a_poor_tributary_weighs_by_its_usual_count_and_not_its_own(usual, marked):
    good = Tributary("East", [visit("08-20", 500)], usual_count=500)
    poor = Tributary("West", [visit("08-20", 5, rating=1)], usual_count=usual)
    assert bool(survey_doubts([good, poor])) == marked


def coho_peaks(shared_data):
    """By stream and year, the usable surveys, each with whether ADF&G coded it as the peak."""
    streams = defaultdict(lambda: defaultdict(list))
    with (shared_data / "surveys/southeast_coho_surveys.csv").open(encoding="cp1252") as file:
        for row in csv.DictReader(file):
            if row["Usage Code"] == "1" or "not counted in Live" in row["Fish Presence"]:
                continue
            date = datetime.datetime.strptime(f"{row['Year']} {row['Day (mm/dd)']}", "%Y %d-%b")
            fish = sum(
                int(row[f"{part} Count"] or 0) for part in ("Live", "Dead", "Mouth", "Tidal")
            )
            found = visit(
                f"{date:%m-%d}", fish, date.year, None, row["Visibility Description"].lower()
            )
            streams[row["Stream Number"]][date.year].append((found, row["Usage Code"] == "3"))
    return streams.values()


def test_most_of_the_agencys_peak_surveys_stand_alone_and_few_when_six_weeks_early(shared_data):
    as_made, early = Counter(), Counter()
    for years in coho_peaks(shared_data):
        for year, surveys in years.items():
            past = [[each for each, _ in own] for other, own in years.items() if other != year]
            for peak in (each for each, is_peak in surveys if is_peak and not each.faults):
                as_made[trust([peak], past)] += 1
                early[trust([peak._replace(date=peak.date - datetime.timedelta(42))], past)] += 1
    assert as_made[Trust.SOUND] / as_made.total() > 0.9
    assert early[Trust.SOUND] / early.total() < 0.1
