"""Generated fish. `chena_1991` fits tables 3 to 5 of ADF&G's 1991 Chena River report."""

import csv
import datetime
import io

import numpy as np
from django.core.management import call_command

SECTIONS = ("upper", "middle", "lower")
MARKED = (260, 279, 73)
RECAPTURES = ((19, 22, 1), (0, 28, 4), (0, 0, 4))
UNMARKED = (121, 130, 60)
AGES = {
    "female": {"1.3": 13, "1.4": 67, "1.5": 25, "2.4": 1, "1.6": 1, "2.5": 1},
    "male": {"1.2": 29, "1.3": 113, "1.4": 72, "1.5": 17},
}
COLUMNS = ("date", "species", "sex", "length", "age", "tag", "section")


def _sexes(rng, females, males):
    return iter(rng.permutation(["female"] * females + ["male"] * males).tolist())


def chena_1991(year=2025):
    """The marking and the recovery fish, as rows of COLUMNS. Lengths are made up."""
    rng = np.random.default_rng(1992)
    recaptured, not_seen, unmarked = (
        _sexes(rng, 27, 51),
        _sexes(rng, 168, 366),
        _sexes(rng, 96, 215),
    )

    def fish(day, sex, section, tag=""):
        length = round(rng.normal(*{"female": (836, 65), "male": (749, 115)}[sex]) / 5) * 5
        values = (f"{year}-{day}", "chinook", sex, length, "", tag, section)
        return dict(zip(COLUMNS, values, strict=True))

    marking, recovery = [], []
    for section, marked, row in zip(SECTIONS, MARKED, RECAPTURES, strict=True):
        found_in = np.repeat(SECTIONS, row).tolist()
        for place in found_in + [None] * (marked - len(found_in)):
            sex, day = next(recaptured if place else not_seen), f"07-{rng.integers(26, 32)}"
            marking.append(fish(day, sex, section, f"{len(marking) + 1:04}"))
            if place:
                again = {"date": f"{year}-08-07", "section": place, "tag": str(len(marking))}
                recovery.append(marking[-1] | again)
    recovery += [fish("08-08", next(unmarked), s) for s in np.repeat(SECTIONS, UNMARKED).tolist()]
    for sex, ages in AGES.items():
        own = [each for each in recovery if each["sex"] == sex]
        aged = [own[n] for n in rng.permutation(len(own))[: sum(ages.values())]]
        aged.sort(key=lambda each: each["length"] + rng.normal(0, 40))
        for each, age in zip(aged, np.repeat(list(ages), list(ages.values())), strict=True):
            each["age"] = str(age)
    return marking, recovery


def simulated_run(size, *, seed=1, marking=lambda length: 0.25, recovery=lambda length: 0.25):
    """Rows for a run of `size` fish, whose chances of capture may depend on their length."""
    rng, events = np.random.default_rng(seed), ([], [])
    for number in range(size):
        ocean = rng.choice(4, p=(0.1, 0.25, 0.4, 0.25))
        sex = "female" if rng.random() < (0.01, 0.1, 0.45, 0.65)[ocean] else "male"
        length = round(rng.normal((370, 580, 760, 880)[ocean], 45))
        start = rng.integers(3)
        end = min(start + (rng.random() < 0.25), 2)
        marked = rng.random() < marking(length)
        tag = str(number + 1) if marked else ""
        for event, caught in enumerate((marked, rng.random() < recovery(length))):
            if caught:
                day = datetime.date(2025, 7 + event, 1 + number % 28).isoformat()
                age = f"1.{ocean + 1}" if rng.random() < 0.85 else ""
                values = (day, "chinook", sex, length, age, tag, SECTIONS[(start, end)[event]])
                events[event].append(dict(zip(COLUMNS, values, strict=True)))
    return events


def write_csv(path, rows):
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    return path


def import_fish(folder, **events):
    """`import_fish(tmp_path, marking=rows)` puts the rows in Alder 2025, as a user would."""
    for event, rows in events.items():
        path = write_csv(folder / f"{event}.csv", rows)
        season = ("--station", "alder", "--year", "2025", "--create")
        call_command("import", "fish", *season, "--event", event, str(path), stderr=io.StringIO())


def import_both(folder, events):
    import_fish(folder, marking=events[0], recovery=events[1])
