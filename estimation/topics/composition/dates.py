"""Whether a sample is weighted by the passage on its dates, and by which strata."""

import datetime
from collections.abc import Iterator, Sequence
from operator import attrgetter

from estimation.engine.registry import Context
from estimation.engine.tables import Row
from estimation.methods import date_strata
from estimation.methods.captures import Capture
from estimation.methods.date_strata import DateStratum, DateWeighting, PassageDay
from estimation.methods.estimates import Estimate, total
from estimation.methods.weighting import Weighting, rescaled
from estimation.topics.abundance.offers import Offer
from estimation.topics.fish.marks import is_marked
from estimation.topics.passage.tables import DAILY, PASSAGE
from estimation.web.wording import listed, short_date
from fieldforms.protocol.abundance import DAILY_SOURCES
from fieldforms.protocol.composition import CompositionSettings

# The daily methods of projects that sample fish as they pass.
SAMPLED_IN_PASSING = ("weir", "video")
KINDS = {"weeks": "statistical week", "shares": "equal share of the run", "dates": "period"}
# A stratum that holds this share of the run, and is sampled this much too little, earns a warning.
LARGE_SHARE, FAR_BEHIND = 0.25, 5


def strata_wanted(settings: CompositionSettings, days: Sequence[Row]) -> str | None:
    """A key of `KINDS`, or None for a sample that is taken as it is."""
    if settings.composition_strata != "automatic":
        return settings.composition_strata if settings.composition_strata in KINDS else None
    at_weir = any(day["method"] in SAMPLED_IN_PASSING for day in days)
    # A sex correction says that the sample is of carcasses, which are found weeks after passing.
    return "weeks" if at_weir and settings.sex_correction is None else None


def passage_days(rows: Sequence[Row]) -> list[PassageDay]:
    """A day's variance is what it adds to the running total's, so that covariances count."""
    days, before = [], 0.0
    for row in rows:
        so_far = row["cumulative_variance"] or before
        fish = Estimate(row["estimate"] or 0, max(so_far - before, 0))
        days.append(PassageDay(datetime.date.fromisoformat(row["date"]), fish))
        before = so_far
    return days


def span(first: datetime.date | str, last: datetime.date | str) -> str:
    return short_date(first) if first == last else f"{short_date(first)} to {short_date(last)}"


def by_dates(
    context: Context, species: str, plain: Weighting, adopted: Offer | None
) -> tuple[Weighting, list[str]]:
    """The sample weighted by dates if the season wants that and it can be, and notes that say."""
    settings, daily = CompositionSettings.of(context.season), context.earlier["daily"]
    rows = daily.rows(DAILY, species=species)
    kind = strata_wanted(settings, rows)
    if kind is None:
        return plain, []
    days, asked = passage_days(rows), settings.composition_strata != "automatic"
    passing = [fish for fish in plain.fish if fish.event != "recovery"]
    fish = plain.fish if asked and not passing else passing
    if why := _obstacle(plain, adopted, days, fish):
        return plain, [f"The sample is not weighted by dates, since {why}."]
    strata = date_strata.stratify(days, _starts(kind, settings, days), fish)
    strata = date_strata.pooled(strata, settings.stratum_least_fish)
    if len(strata) < 2:
        return plain, [
            f"The sample is not weighted by dates, since it does not give two strata of "
            f"{settings.stratum_least_fish} fish. It may not stand for the whole run."
        ]
    if adopted and adopted.source in DAILY_SOURCES and plain.abundance:
        parts = [each.passage for each in strata]
        if not total(parts).variance:
            # Error that only the total has is shared out by passage.
            parts = [Estimate(part.value, part.value) for part in parts]
        strata = date_strata.with_passage(strata, rescaled(parts, plain.abundance))
    weighting = DateWeighting(
        {"all": fish}, plain.abundance, dates=strata, least=settings.stratum_least_fish
    )
    notes = list(_notes(weighting, kind))
    if left_out := len(plain.fish) - len(fish):
        notes.append(
            f"Fish of the recovery event are left out ({left_out:,}), since their dates are not "
            "those on which they passed."
        )
    if any(map(is_marked, daily.rows(PASSAGE, species=species))):
        notes.append("The daily counts may miss part of the run, so the shares may be biased.")
    return weighting, notes


def _obstacle(
    plain: Weighting, adopted: Offer | None, days: list[PassageDay], fish: list[Capture]
) -> str | None:
    if len(plain.strata) > 1:
        return "it is weighted for selective sampling"
    if adopted and adopted.size_class != "all":
        return "the season's estimate is of large fish"
    if sum(day.fish.value for day in days) <= 0:
        return "no passage has been counted"
    if not fish:
        return "no fish was sampled as it passed"
    on_counted_days = sum(days[0].date <= each.date <= days[-1].date for each in fish if each.date)
    if on_counted_days < len(fish) / 2:
        return "most of its fish have no date among the days counted"
    return None


def _starts(
    kind: str, settings: CompositionSettings, days: list[PassageDay]
) -> list[datetime.date]:
    if kind == "weeks":
        return [date_strata.week_start(day.date) for day in days]
    if kind == "shares":
        return date_strata.equal_share_starts(days, settings.strata_shares)
    return settings.strata_dates


def _pools(strata: Sequence[DateStratum]) -> str:
    return listed([span(each.first, each.last) for each in strata])


def _notes(weighting: DateWeighting, kind: str) -> Iterator[str]:
    strata, least = weighting.dates, weighting.least
    yield f"The sample is weighted by the passage in each {KINDS[kind]}, in {len(strata)} strata."
    if joined := [each for each in strata if each.periods > 1]:
        yield (
            f"Strata with under {least} fish sampled, or no passage, are pooled with a neighbour: "
            f"{_pools(joined)}."
        )
    for subject in ("age", "sex", "length"):
        if any(getattr(fish, subject) for fish in weighting.fish):
            own = date_strata.pooled(strata, least, attrgetter(subject))
            if further := [each for each in own if each not in strata]:
                yield f"For {subject}, which fewer fish have, these are pooled: {_pools(further)}."
    run = sum(each.passage.value for each in strata)
    for each in strata:
        of_run, of_sample = each.passage.value / run, len(each.fish) / len(weighting.fish)
        if of_run >= LARGE_SHARE and of_run > FAR_BEHIND * of_sample:
            yield (
                f"{span(each.first, each.last)} had {of_run:.0%} of the run but only "
                f"{len(each.fish):,} sampled fish, which weigh heavily."
            )
    if undated := sum(not fish.date for fish in weighting.fish):
        yield f"Fish with no date ({undated:,}) are in no stratum, and stand for the whole run."
