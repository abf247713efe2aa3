"""Known records, written in random shapes. An import gives them back, or fails with the cause."""

import csv
import datetime
import io
import random
from collections import Counter

import pytest
from django.core.management import CommandError

from fieldforms.models.asl import Fish
from fieldforms.models.counts import TowerCount
from fieldforms.models.surveys import Survey

pytestmark = pytest.mark.one_stack
NAMES = {
    "chinook": ["Chinook", "King", "chin", "Chinook Salmon"],
    "sockeye": ["sockeye", "sock", "Reds", "SOCKEYE"],
    "coho": ["Coho", "silver", "coho salmon"],
}
HEADINGS = {
    "date": ["date", "Obs Date", "Sample_Date", "Date (mm/dd/yyyy)"],
    "species": ["Species", "species_name", "Spp", "Common Name"],
    "site": ["Stream", "stream_name", "Reach"],
    "sex": ["Sex", "Gender", "Sex (M/F)"],
    "length": ["Length", "MEF (mm)", "length_me_fork", "Length (cm)"],
    "count": ["Count", "passage", "Number of fish"],
    "live": ["Live", "Live Count", "# Live"],
    "hour": ["hour", "Hr", "Time"],
}
DATES = ["%Y-%m-%d", "%m/%d/%Y", "%d-%b-%y", "%B %d, %Y"]
# Columns that a layout does not know. The last changes what the rows mean.
EXTRAS = {"Entered by": ["AB", "CD"], "Air temp": ["9", "11.5", ""], "Watershed": ["Oak", "Ash"]}


def days(rng):
    first = datetime.date(2024, 7, rng.randint(13, 20))
    return [first + datetime.timedelta(days) for days in range(rng.randint(2, 5))]


def known_fish(rng):
    return [
        {"date": day, "species": rng.choice(list(NAMES)), "sex": rng.choice(["male", "female"])}
        | {"length": rng.randrange(500, 600, 20)}
        for day in days(rng)
        for _ in range(rng.randint(2, 5))
    ]


def known_counts(rng, place, places, count):
    species = rng.sample(list(NAMES), rng.randint(1, 3))
    return [
        {"date": day, place: each, "species": code, count: rng.choice([0, 3, 47, 1204])}
        for day in days(rng)
        for each in places
        for code in species
    ]


def stored_fish():
    return Fish.objects.values("date", "species", "sex", "length")


def stored_surveys():
    return [
        {"date": s.date, "site": s.site.name, "species": s.species, "live": s.live}
        for s in Survey.objects.select_related("site")
    ]


def stored_hours():
    return [
        {"date": each.date, "hour": each.hour, "species": code, "count": count}
        for each in TowerCount.objects.all()
        for code, count in each.net.items()
    ]


KINDS = {
    "fish": (known_fish, stored_fish, None),
    "surveys": (
        lambda rng: known_counts(rng, "site", ["Upper", "Mill"], "live"),
        stored_surveys,
        "live",
    ),
    "tower-counts": (
        lambda rng: known_counts(rng, "hour", [0, 7, 23], "count"),
        stored_hours,
        "count",
    ),
}


def widened(rng, records, count):
    """A column for each species."""
    names = {code: rng.choice(spellings) for code, spellings in NAMES.items()}
    rows = {}
    for record in records:
        place = {name: value for name, value in record.items() if name not in ("species", count)}
        heading = names[record["species"]] + (" live" if count == "live" else "")
        rows.setdefault(tuple(place.values()), place)[heading] = record[count]
    return list(rows.values())


def write(rng, rows):
    """The file, and whether it has a column that must stop the import."""
    headings = {name: rng.choice(HEADINGS.get(name, [name])) for name in rows[0]}
    style, extras = rng.choice(DATES), rng.sample(list(EXTRAS), rng.choice([0, 0, 1]))
    has_date_time = "hour" in headings and rng.random() < 0.3

    def spell(name, row):
        value = row[name]
        if name == "date":
            return f"{value:{style}}" + (f" {row['hour']}:00" if has_date_time else "")
        if name == "species":
            return rng.choice(NAMES[value])
        if name == "sex":
            return rng.choice([value, value[0].upper()])
        if name == "length":
            return value / 10 if "cm" in headings[name] else rng.choice([value, f"{value} mm"])
        if name == "hour":
            return f"{value:02}:00" if headings[name] == "Time" else value
        return value if name == "site" else rng.choice([value, f"{value:,}"])

    names = [name for name in headings if not (has_date_time and name == "hour")]
    rng.shuffle(names)
    body = [
        [spell(name, row) for name in names] + [rng.choice(EXTRAS[extra]) for extra in extras]
        for row in rows
    ]
    titles = rng.choice([[], [["Birch Creek project, 2024"], []]])
    foot = rng.choice(
        [[], [[], ["Preliminary data, subject to change."]], [["#N/A"] * len(names)] * 3]
    )
    text = io.StringIO()
    writer = csv.writer(text, delimiter=rng.choice(",;\t"))
    writer.writerows([*titles, [headings[name] for name in names] + extras, *body, *foot])
    stops = "Watershed" in extras and len({row[-1] for row in body}) > 1
    return text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"])), stops


def as_counter(records):
    return Counter(tuple(sorted(record.items())) for record in records)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("layout", KINDS)
def test_records_in_a_random_shape_come_back(upriver, layout, seed):
    rng = random.Random(f"{layout} {seed}")
    known, stored, count = KINDS[layout]
    records = known(rng)
    split_by = rng.choice(["date", "species", None])
    parts = {}
    for record in records:
        parts.setdefault(record.get(split_by), []).append(record)
    expected = []
    for number, part in enumerate(parts.values()):
        command = (
            f"import auto --create --read-as {layout}"
            if count == "count"
            else "import auto --create"
        )
        rows = part
        if split_by == "species" and rng.random() < 0.5:
            command += f" --species {part[0]['species']}"
            rows = [{k: v for k, v in record.items() if k != "species"} for record in part]
        elif count and rng.random() < 0.5:
            rows = widened(rng, part, count)
        content, stops = write(rng, rows)
        if stops:
            with pytest.raises(CommandError, match="the column “Watershed” is not read"):
                upriver(command, content, name=f"part {number}.csv")
        else:
            upriver(command, content, name=f"part {number}.csv")
            expected += part
    assert as_counter(stored()) == as_counter(expected)
