"""One site's areas, and the escapement that they give."""

import datetime
from dataclasses import dataclass, field

from estimation.engine.tables import Row
from estimation.methods import area_under_curve as method
from estimation.methods.estimates import Estimate, Unavailable
from estimation.methods.trust.area_under_curve import Point, area_doubts, spans_peak
from estimation.methods.trust.judgement import Doubt, Trust
from estimation.topics.area_under_curve.live_counts import LiveCounts
from estimation.web.wording import number
from fieldforms.protocol.area_under_curve import AreaSettings, value_for

ALL_SEEN = Doubt(Trust.MINIMUM, "No observer efficiency is set, so every fish is taken as seen.")
NO_CURVE = Doubt(Trust.MINIMUM, "Too few surveys saw fish to trace the run.")


@dataclass
class SiteArea:
    code: str
    name: str
    # The columns of its row that tell of areas and settings.
    columns: Row = field(default_factory=dict)
    # None where there is no estimate.
    stream: method.Stream | None = None
    curve: list[tuple[datetime.date, float]] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def site_area(
    code: str, name: str, species: str, counts: LiveCounts, settings: AreaSettings
) -> SiteArea:
    life = _given(settings.stream_life, settings.stream_life_se, code, species)
    efficiency = _given(
        settings.observer_efficiency, settings.observer_efficiency_se, code, species
    )
    site = SiteArea(code, name, {"surveys": len(counts.days)}, notes=list(counts.notes))
    site.columns["stream_life"] = life.value if life else None
    site.columns["observer_efficiency"] = efficiency.value if efficiency else None
    points = [Point(day.date.toordinal(), day.live, day.poor) for day in counts.days]
    if len(points) < 2:
        site.notes.append("An area needs counts on two days or more.")
        return site
    site.doubts = area_doubts(points, life.value if life else None)
    areas = _areas(site, points)
    if life is None:
        site.notes.append("An estimate needs the stream life.")
        return site
    used = settings.area_method if settings.area_method in areas else "trapezoid"
    fish_days, tails = areas[used], method.tails([point.fish for point in points], life.value)
    if used == "trapezoid" and tails:
        fish_days = fish_days._replace(value=fish_days.value + tails)
        site.notes.append(f"The run beyond the surveys adds {number(tails)} fish-days.")
    site.columns |= {"method": used, "tail_fish_days": tails}
    site.stream = method.Stream(
        fish_days, len(points) - method.TERMS, life, efficiency or Estimate(1)
    )
    if efficiency is None:
        site.doubts.append(ALL_SEEN)
    if fish_days.value and fish_days.variance is None and not site.doubts:
        site.doubts.append(NO_CURVE)
    if (highest := max(point.fish for point in points)) > site.stream.fish and not site.doubts:
        reason = f"One survey saw more fish, {number(highest)}: the stream life may be too long."
        site.doubts.append(Doubt(Trust.MINIMUM, reason))
    return site


def _given(
    values: dict[str, float] | None, errors: dict[str, float] | None, site: str, species: str
) -> Estimate | None:
    value, se = value_for(values, site, species), value_for(errors, site, species)
    return None if value is None else Estimate(value, None if se is None else se**2)


def _areas(site: SiteArea, points: list[Point]) -> dict[str, Estimate]:
    """Those that may give the estimate, by method. They are written to the site's columns too."""
    days, counts = [point.day for point in points], [point.fish for point in points]
    areas = {"trapezoid": Estimate(method.trapezoid(days, counts))}
    site.columns["trapezoid_fish_days"] = areas["trapezoid"].value
    try:
        curve = method.fit_curve(days, counts)
        if curve.dispersion is not None:
            variance = method.trapezoid_variance(days, counts, curve.dispersion)
            areas["trapezoid"] = Estimate(areas["trapezoid"].value, variance)
        gaussian = curve.fish_days()
    except Unavailable as why:
        site.notes.append(str(why))
        return areas
    if not (spans_peak(points) and days[0] < curve.peak_day < days[-1]):
        site.notes.append("There is no Gaussian area, since the surveys do not span the peak.")
        return areas
    site.columns |= {"gaussian_fish_days": gaussian.value, "gaussian_se": gaussian.se}
    every_day = range(days[0], days[-1] + 1)
    site.curve = [
        (datetime.date.fromordinal(day), round(fish, 1))
        for day, fish in zip(every_day, curve.at(every_day), strict=True)
    ]
    # A minimum must not rest on the part of a curve that nobody saw.
    return areas if site.doubts else areas | {"gaussian": gaussian}
