"""Fish-days and escapement by site, and their sum for the station."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from estimation.engine.details import as_details
from estimation.engine.registry import Analysis, Context, Output
from estimation.engine.tables import Row
from estimation.methods.trust.judgement import Doubt, Trust, judge
from estimation.topics.abundance.offers import Offer
from estimation.topics.area_under_curve.live_counts import live_counts
from estimation.topics.area_under_curve.tables import AREAS, COUNTS, TOTALS, AreaDetails
from estimation.topics.surveys.loading import counted_size, index_sites, load_surveys
from estimation.web.wording import listed
from fieldforms.models import Season
from fieldforms.protocol.area_under_curve import EVERYWHERE, AreaSettings
from fieldforms.protocol.season import SeasonSettings

if TYPE_CHECKING:
    from estimation.topics.area_under_curve.sites import SiteArea

NO_FISH = Doubt(Trust.MINIMUM, "The surveys saw no live fish, but a survey can miss some.")
NAMED_SITES = 3


def compute(context: Context) -> Output:
    season = context.season
    if "survey" not in season.input_revisions:
        return Output()
    # Imported here so that pages, which need only the tables, do not load SciPy.
    from estimation.topics.area_under_curve.sites import site_area

    settings, every_site = AreaSettings.of(season), list(season.station.sites.all())
    names = {site.code: site.name for site in every_site}
    index = {code: names[code] for code in index_sites(every_site)}
    tables: dict[str, list[Row]] = {AREAS.name: [], TOTALS.name: [], COUNTS.name: []}
    details = AreaDetails()
    for species, surveys in load_surveys(season).items():
        by_site = defaultdict(list)
        for survey in surveys:
            by_site[survey["site__code"]].append(survey)
        sites, size_class = [], counted_size(season, species)
        for code in sorted(by_site, key=lambda code: (names[code], code)):
            counts, key = live_counts(by_site[code]), {"site": code, "name": names[code]}
            site = site_area(code, names[code], species, counts, settings)
            sites.append(site)
            key["species"] = species
            tables[COUNTS.name] += [key | day._asdict() for day in counts.days]
            tables[AREAS.name].append(
                key | site.columns | _escapement([site], site.doubts, site.notes, size_class)
            )
        notes = [*_total_notes(sites, index), *_unknown_names(season, settings, list(names))]
        doubts = _total_doubts(sites, index)
        total = {"species": species} | _sums(sites) | _escapement(sites, doubts, notes, size_class)
        tables[TOTALS.name].append(total)
        if curves := {site.code: site.curve for site in sites if site.curve}:
            details.curves[species] = curves
        if total.get("estimate") is not None:
            details.abundance.append(_offer(total, doubts))
    return Output(tables, as_details(details))


def _escapement(
    sites: Sequence["SiteArea"], doubts: list[Doubt], notes: list[str], size_class: str
) -> Row:
    from estimation.methods.area_under_curve import escapement

    judgement, streams = judge(doubts), [site.stream for site in sites if site.stream]
    row: Row = {"note": " ".join(notes) or None}
    if streams or doubts:
        row |= {"trust": judgement.trust, "trust_reason": judgement.reason}
        row["minimum"] = any(doubt.trust == Trust.MINIMUM for doubt in doubts)
    if streams:
        run = escapement(streams)
        row |= {"estimate": run.estimate, "size_class": size_class}
        if run.variance is not None:
            row["se"] = run.variance**0.5
        # An interval about a marked total would not hold the run.
        if not judgement.trust.marked:
            row |= {"lower": run.lower, "upper": run.upper}
    return row


def _sums(sites: Sequence["SiteArea"]) -> Row:
    areas = [site.columns for site in sites if "trapezoid_fish_days" in site.columns]
    row: Row = {"sites": len(areas)}
    for name in ("trapezoid_fish_days", "gaussian_fish_days"):
        if areas and all(name in each for each in areas):
            row[name] = sum(each[name] for each in areas)
    return row


def _total_doubts(sites: Sequence["SiteArea"], index: dict[str, str]) -> list[Doubt]:
    summed = {site.code: site for site in sites if site.stream}
    if not summed:
        return []
    sharing = defaultdict(list)
    for site in summed.values():
        for doubt in site.doubts:
            sharing[doubt].append(site.name)
    doubts = [
        doubt
        if len(names) == len(summed)
        else Doubt(doubt.trust, f"{_some(names)}: {doubt.reason}")
        for doubt, names in sharing.items()
    ]
    if missing := [name for code, name in index.items() if code not in summed]:
        doubts.append(Doubt(Trust.MINIMUM, f"There is no estimate for {_some(missing)}."))
    if not any(site.stream and site.stream.fish for site in sites):
        doubts.append(NO_FISH)
    return doubts


def _total_notes(sites: Sequence["SiteArea"], index: dict[str, str]) -> Iterator[str]:
    streams = [site.stream for site in sites if site.stream]
    if not streams:
        yield "An estimate needs the stream life, and counts of a site on two days or more."
        return
    if left_out := [site.name for site in sites if not site.stream and site.code not in index]:
        yield f"It leaves out {_some(left_out)}, outside the index and with no estimate."
    exact = []
    if any(stream.stream_life.variance is None for stream in streams):
        exact.append("stream life")
    if any(stream.efficiency.variance is None for stream in streams):
        exact.append("observer efficiency")
    if exact:
        yield f"No SE is set for {listed(exact)}, so the interval is too narrow."


def _unknown_names(season: Season, settings: AreaSettings, sites: list[str]) -> Iterator[str]:
    """A misspelt exception would silently leave its site with the general value."""
    known = {EVERYWHERE, *sites, *SeasonSettings.of(season).species}
    given = (
        settings.stream_life,
        settings.stream_life_se,
        settings.observer_efficiency,
        settings.observer_efficiency_se,
    )
    named = {name for values in given for key in values or () for name in key.split("/")}
    if unknown := sorted(named - known):
        yield f"The settings name {_some(unknown)}, but no site or species has that code."


def _some(names: list[str]) -> str:
    if len(names) > NAMED_SITES:
        return listed([*names[:NAMED_SITES], f"{len(names) - NAMED_SITES} more"])
    return listed(names)


def _offer(total: Row, doubts: list[Doubt]) -> Offer:
    large = total["size_class"] == "large"
    return Offer(
        species=total["species"],
        source="area_under_curve",
        size_class=total["size_class"],
        estimate=total["estimate"],
        variance=total["se"] ** 2 if "se" in total else None,
        basis="Area under the curve of large fish" if large else "Area under the curve",
        lower=total.get("lower"),
        upper=total.get("upper"),
        minimum=total["minimum"],
        note=total["note"],
        doubts=tuple(doubts),
    )


ANALYSIS = Analysis(
    "area_under_curve",
    compute,
    (AREAS, TOTALS, COUNTS),
    inputs=("survey",),
    feeds=("abundance", "finished_run"),
    order=60,
)
