"""How the first species gives way to the second as the season goes on."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from estimation.engine.bayesian.registry import Fitted, Model
from estimation.engine.results import Results
from estimation.methods.arrays import Floats
from estimation.methods.sampling import Progress, Sampling, TooLittleData, part_of, worst
from estimation.methods.species_timing import SAMPLING, Counts, fit_species_timing
from estimation.methods.timing_doubt import TimingDoubt, misfit
from estimation.topics.sonar.species.length_means import has_sonar, species_pair
from estimation.web.wording import number, short_date
from fieldforms.models import Station
from fieldforms.protocol.fitting import FitSettings
from fieldforms.services.partners import partner_of
from fieldforms.species import species_name

FEWEST_YEARS = 4
# By year and day of that year: the counts of the two species.
Seen = dict[int, dict[int, tuple[float, float]]]


@dataclass(frozen=True)
class Inputs:
    species: tuple[str, ...]
    # The season's own station and year come first and last.
    stations: list[str]
    years: list[int]
    reference_day: int
    counts: Counts
    # Station × year.
    excluded: Any


def day_of(date: datetime.date, year: int) -> int:
    """The day of the season's year, which runs on past 365 for a winter run."""
    return (date - datetime.date(year, 1, 1)).days + 1


def days_on(curve: Mapping[str, Any], dates: list[datetime.date]) -> Floats:
    """Counted from the curve's reference day."""
    return np.array([day_of(date, curve["year"]) - curve["reference_day"] for date in dates], float)


def logits(curve: Mapping[str, Any], dates: list[datetime.date]) -> Floats:
    """Eq. 38 on each date."""
    return np.asarray(curve["intercept"] + curve["slope"] * days_on(curve, dates), float)


def doubt_of(output: Mapping[str, Any]) -> TimingDoubt:
    """About the season's own curve, from a fit's output."""
    years, own = output["years"], output["years"][-1]
    used = np.array([[not year["excluded"]] for year in years])
    curves = np.array([[year["intercept"], year["slope"]] for year in years])
    first, total = used * np.array(output["first"]), used * np.array(output["total"])
    weekly = misfit(np.array(output["days"]), first, total, curves)
    return TimingDoubt(own["intercept_sd"], own["slope_sd"], weekly)


def _seen(station: Station, pair: tuple[str, ...], last_year: int) -> Seen:
    from estimation.topics.sonar.species.past_frames import species_counts

    counts: dict[tuple[int, int], dict[str, float]] = {}
    for year, date, species, count in species_counts(station).to_numpy().tolist():
        if year <= last_year and species in pair:
            counts.setdefault((year, day_of(date.date(), year)), {})[species] = max(count, 0)
    seen: Seen = {}
    for (year, day), found in counts.items():
        # A day on which only one species was counted says nothing of their shares.
        if len(found) == 2 and any(found.values()):
            seen.setdefault(year, {})[day] = found[pair[0]], found[pair[1]]
    return seen


def prepare(results: Results, _: str) -> Inputs | None:
    season, settings = results.season, FitSettings.of(results.season)
    pair = species_pair(season)
    if not pair:
        return None
    stations = [season.station, *filter(None, [partner_of(season)])]
    seen = [_seen(station, pair, season.year) for station in stations]
    years = sorted({season.year, *set.intersection(*map(set, seen))})
    days = sorted({day for river in seen for year in years for day in river.get(year, ())})
    table = np.zeros((len(stations), len(years), len(days), 2))
    excluded = np.zeros(table.shape[:2], bool)
    for r, station in enumerate(stations):
        left_out = settings.excluded_years(station.code, own=r == 0)
        for y, year in enumerate(years):
            excluded[r, y] = year in left_out and year in seen[r]
            for day, fish in seen[r].get(year, {}).items():
                table[r, y, days.index(day)] = fish
    usable = int(((table.sum(axis=2).min(axis=2) > 0) & ~excluded).sum(axis=1).min())
    if usable < FEWEST_YEARS:
        if not has_sonar(season):
            return None
        raise TooLittleData(
            f"It needs {FEWEST_YEARS} years with daily counts of both "
            f"{' and '.join(map(species_name, pair))}"
            f"{' at this station and its partner' if len(stations) > 1 else ''}, and has {usable}"
            f"{' that are not left out' if excluded.any() else ''}. Import past species counts."
        )
    reference = _reference(settings.timing_reference_day, days, table[0].sum(axis=(0, 2)))
    counts = Counts(np.array(days, float) - reference, table[..., 0], table.sum(axis=3))
    return Inputs(pair, [each.code for each in stations], years, reference, counts, excluded)


def _reference(wanted: int, days: list[int], fish: Floats) -> int:
    """Intercepts are pooled apart from slopes, which makes sense only for a day inside the run."""
    shares = np.cumsum(fish) / fish.sum()
    early, middle, late = (days[i] for i in np.searchsorted(shares, [0.05, 0.5, 0.95]))
    return wanted if early <= wanted <= late else middle


def fit(inputs: Inputs, sampling: Sampling, progress: Progress) -> Fitted:
    """Where years are left out it fits with them too, so that the mixture can show their effect."""
    every, kept = inputs.counts, ~inputs.excluded[..., None]
    cases = [Counts(every.days, every.first * kept, every.total * kept)]
    cases += [every] if inputs.excluded.any() else []
    fits = [
        fit_species_timing(counts, sampling, part_of(progress, index, len(cases)))
        for index, counts in enumerate(cases)
    ]
    basis = {"year": inputs.years[-1], "reference_day": inputs.reference_day}
    curves = [
        basis | {"intercept": float(f.median[0, -1, 0]), "slope": float(f.median[0, -1, 1])}
        for f in fits
    ]
    # Of the partner, only which years took part is kept.
    output = {
        "species": list(inputs.species),
        "curve": curves[0],
        "curve_with_all_years": curves[1] if curves[1:] else None,
        "years": [
            {
                "year": year,
                "reference_day": inputs.reference_day,
                "intercept": float(fits[0].median[0, y, 0]),
                "intercept_sd": float(fits[0].sd[0, y, 0]),
                "slope": float(fits[0].median[0, y, 1]),
                "slope_sd": float(fits[0].sd[0, y, 1]),
                "fish": round(every.total[0, y].sum()),
                "excluded": bool(inputs.excluded[0, y]),
            }
            for y, year in enumerate(inputs.years)
        ],
        "stations": {
            code: [year for y, year in enumerate(inputs.years) if every.total[r, y].any()]
            for r, code in enumerate(inputs.stations)
        },
        "days": every.days.tolist(),
        "first": every.first[0].tolist(),
        "total": every.total[0].tolist(),
    }
    return Fitted(output, worst(each.diagnostics for each in fits))


def date_of(curve: Mapping[str, Any], x: float) -> datetime.date:
    return datetime.date(curve["year"], 1, 1) + datetime.timedelta(curve["reference_day"] + x - 1)


def summary(output: Mapping[str, Any]) -> list[tuple[str, str]]:
    own, days = output["years"][-1], output["days"]
    used = sum(bool(year["fish"]) and not year["excluded"] for year in output["years"])
    partnered = len(output["stations"]) > 1
    lines = [
        (
            f"Intercept, on {short_date(date_of(output['curve'], 0))}",
            f"{number(own['intercept'], 3)} (SD {number(own['intercept_sd'], 3)})",
        ),
        ("Slope", f"{number(own['slope'], 3)} a day (SD {number(own['slope_sd'], 3)})"),
        ("Years used", f"{used}, with a partner station" if partnered else str(used)),
    ]
    if own["slope"] and days[0] <= (even := -own["intercept"] / own["slope"]) <= days[-1]:
        lines.append(("Equal numbers on", short_date(date_of(output["curve"], round(even)))))
    return lines


MODEL = Model(
    "species_timing",
    "Species timing",
    "The first species' share of each day's fish, from this year's tower counts and past years'. "
    "It is the mixture's expectation for a target before its length is known.",
    prepare,
    fit,
    SAMPLING,
    order=20,
    settings=("species", "partner_station", "timing_excluded", "timing_reference_day"),
    chart="species-timing",
    chart_hint="Dots are this year's days, sized by their fish. Each thin line is a past year.",
    summary=summary,
)
