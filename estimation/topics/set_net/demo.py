"""A river where fish are tagged at a set net and recovered in the tributaries."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from estimation.topics.fish.simulation import AGES, adult, last_summer, scale_sample
from estimation.topics.simulation import Demo
from fieldforms.definitions import Values
from fieldforms.fish_kinds import total_age
from fieldforms.models import SiteKind
from fieldforms.models.asl import Fish
from fieldforms.models.cwt import CwtHead, CwtRelease, CwtSample, CwtSummary
from fieldforms.models.past_years import PastYear
from fieldforms.models.setnet import NetSet
from fieldforms.models.surveys import Survey
from fieldforms.services.changes import Change
from fieldforms.services.protocols import change_protocol
from fieldforms.services.stations import create_season, create_site

STATION, NET = "demo-net", "set-net"
SETTINGS = {
    "species": ["chinook"],
    "goals": {"chinook": [1800, 3800]},
    "goal_size": "large",
    "darroch_strata": "marking_period",
    "composition_precision": 0.05,
    "unreadable_scales": 0.14,
    "expected_run": 3300,
    "recapture_precision": 0.3,
    "planned_marks": 280,
    "rmis_reporting_agency": "DEMO",
    "rmis_sample_type": 3,
    "rmis_location": "1F1 SIMULATED",
}
TRIBUTARIES = {"canyon-creek": 0.45, "lake-creek": 0.33, "clear-creek": 0.22}
RUN, NET_DAYS = 3900, 50
CAUGHT, EXAMINED, TAG_LOSS, CLIPPED = 0.11, 0.17, 0.07, 0.1
SHIFTS = (("Morning crew", "05:00", "10:10"), ("Evening crew", "10:15", "15:25"))
STRAY_CODE = "049901"
NO_TAG, NOT_PROCESSED = {"tag_status": "2"}, {"tag_status": "8"}


@dataclass
class Adult:
    values: Values
    day: int
    home: str
    tag: str | None = None
    alive: bool = True


def build(demo: Demo) -> None:
    station = demo.station(STATION, "Set Net River")
    if station.seasons.exists():
        return
    create_site(station=station, kind=SiteKind.NET, code=NET)
    for code in TRIBUTARIES:
        name = code.replace("-", " ").title()
        create_site(station=station, kind=SiteKind.TRIBUTARY, code=code, name=name)
    season = create_season(station=station, year=last_summer(station))
    change_protocol(season=season, actor=demo.actor("biologist"), settings=SETTINGS)
    river = River(season.year)
    changes = [*river.netting(), *river.recoveries(), *river.tag_lab(), *river.surveys()]
    demo.write(season, changes)
    demo.write(season, [*river.past_broods(), *river.past_studies()], "biologist")
    # The same set, written down a second time with another catch: a conflict to settle.
    rival = next(
        c.values for c in changes if c.form == NetSet.form and c.values["catch"]["chinook"] > 8
    )
    demo.write(season, [Change(NetSet.form, {**rival, "catch": {"chinook": 2}})], "biologist")


def _tag_code(brood: int, stage: str) -> str:
    return f"04{brood % 100:02}{10 if stage == 'fall' else 20}"


class River:
    def __init__(self, year: int) -> None:
        self.year, self.rng = year, np.random.default_rng(2014)
        days = np.clip(self.rng.normal(23, 8, RUN), 0, NET_DAYS - 1).astype(int)
        homes = self.rng.choice(list(TRIBUTARIES), RUN, p=list(TRIBUTARIES.values()))
        self.run = [
            Adult(adult(self.rng) | {"adipose_clip": self._by(CLIPPED)}, int(day), str(home))
            for day, home in zip(np.sort(days), homes, strict=True)
        ]
        self.sampled = 0
        self.heads: list[Values] = []
        self.tallies: dict[tuple[str, datetime.date], Counter[str]] = defaultdict(Counter)

    def _by(self, chance: float) -> bool:
        return bool(self.rng.random() < chance)

    def _handle(self, fish: Adult, place: Values, *, spent: bool = False) -> Values:
        values = scale_sample(fish.values, self.sampled, self.rng) | place
        self.sampled += 1
        clipped = values["adipose_clip"]
        if clipped and (spent or values["length"] < 700):
            fish.alive = False
            values |= {"cinch": str(433100 + len(self.heads)), "fate": "sacrificed"}
            self.heads.append(values | {"age": fish.values["age"]})
        tally = self.tallies[place["site"], place["date"]]
        tally.update(examined=1, clipped=int(clipped), heads=int(not fish.alive))
        return values

    def netting(self) -> Iterator[Change]:
        caught = defaultdict(list)
        for fish in self.run:
            if self._by(CAUGHT):
                caught[fish.day, int(self._by(0.5))].append(fish)
        for day in range(NET_DAYS):
            place = {"site": NET, "date": datetime.date(self.year, 6, 11) + datetime.timedelta(day)}
            for shift, (crew, start, end) in enumerate(SHIFTS):
                catch = {"chinook": len(caught[day, shift])}
                times = {"crew": crew, "start_time": start, "end_time": end}
                delay = {"delay_minutes": int(self.rng.choice([0, 0, 5, 20]))}
                yield Change(NetSet.form, place | times | delay | {"catch": catch})
                for fish in caught[day, shift]:
                    values = self._handle(fish, place | {"event": "marking", "gear": "set_net"})
                    if fish.alive:
                        fish.tag = str(5000 + self.sampled)
                        values |= {"tag": fish.tag, "axillary_clip": True, "upper_punch": True}
                    yield Change(Fish.form, values)

    def recoveries(self) -> Iterator[Change]:
        found = [fish for fish in self.run if fish.alive and self._by(EXAMINED)]
        recaptures = 0
        for fish in sorted(found, key=lambda fish: (fish.day // 12, fish.home)):
            day = 3 + 5 * (fish.day // 12) + list(TRIBUTARIES).index(fish.home)
            spent, marked = self._by(0.45), fish.tag is not None
            place = {"site": fish.home, "date": datetime.date(self.year, 8, day)}
            values = self._handle(fish, place | {"event": "recovery", "gear": "snag"}, spent=spent)
            kept = marked and not self._by(TAG_LOSS)
            values |= {"condition": "post" if spent else "active", "tag_present": kept}
            values |= {"axillary_clip": marked, "upper_punch": marked}
            if kept:
                recaptures += 1
                values["tag"] = fish.tag
                # Slips for the review pages: a misread tag and a mistyped length.
                if recaptures == 7:
                    values["tag"] = f"8{values['tag'][1:]}"
                if recaptures == 19:
                    values["length"] //= 10
            yield Change(Fish.form, values)

    def tag_lab(self) -> Iterator[Change]:
        for (site, date), tally in self.tallies.items():
            place = {"site": site, "date": date, "species": "chinook"}
            yield Change(CwtSample.form, place | dict(tally))
        for number, fish in enumerate(self.heads):
            head = {key: fish[key] for key in ("cinch", "site", "date", "species", "sex", "length")}
            # Two scales were misread by a year, and one fish is a hatchery stray.
            brood = self.year - total_age(fish["age"]) - (number in (5, 31))
            code = _tag_code(brood, "fall" if self._by(0.65) else "spring")
            result = {"tag_status": "1", "tag_code": STRAY_CODE if number == 12 else code}
            if number >= len(self.heads) - 3:
                head |= NOT_PROCESSED
            else:
                head |= NO_TAG if number % 11 == 3 else result
            yield Change(CwtHead.form, head)

    def surveys(self) -> Iterator[Change]:
        for site, share in TRIBUTARIES.items():
            for day, seen in ((6, 0.11), (14, 0.16)):
                place = {"site": site, "date": datetime.date(self.year, 8, day), "method": "foot"}
                count = int(self.rng.poisson(RUN * share * seen))
                yield Change(Survey.form, place | {"species": "chinook", "count": count})

    def past_studies(self) -> Iterator[Change]:
        for year in range(self.year - 5, self.year):
            run = self.rng.uniform(2000, 4800)
            study = {"escapement": round(run), "escapement_se": round(run * 0.11)}
            index = {"index_count": round(run * 0.22 * self.rng.lognormal(0, 0.14))}
            yield Change(PastYear.form, {"species": "chinook", "year": year, **study, **index})

    def past_broods(self) -> Iterator[Change]:
        stray = {"tag_code": STRAY_CODE, "species": "chinook", "brood_year": self.year - 4}
        yield Change(CwtRelease.form, stray | {"other_stock": True, "release_site": "A hatchery"})
        for year in range(self.year - 10, self.year - 2):
            brood = {"species": "chinook", "brood_year": year}
            for after, stage, size in ((1, "fall", 31000), (2, "spring", 9500)):
                clipped = int(size * self.rng.uniform(0.7, 1.3))
                release = {"tag_code": _tag_code(year, stage), "year_tagged": year + after}
                release |= {"stage": stage, "clipped": clipped, "tagged": int(clipped * 0.99)}
                yield Change(CwtRelease.form, brood | release)
            for age, (share, _, length) in AGES.items():
                if year + total_age(age) < self.year:
                    row = {"age": age, "year_examined": year + total_age(age), "events": "1&2"}
                    yield Change(CwtSummary.form, brood | row | self._returns(share, length))

    def _returns(self, share: float, length: int) -> Values:
        examined = int(self.rng.poisson(1300 * share))
        clipped = int(self.rng.binomial(examined, CLIPPED))
        heads = clipped if length < 700 else int(self.rng.binomial(clipped, 0.3))
        fall, spring, _ = map(int, self.rng.multinomial(heads, [0.6, 0.3, 0.1]))
        counts = {"examined": examined, "clipped": clipped, "heads": heads}
        return counts | {"valid_fall": fall, "valid_spring": spring}
