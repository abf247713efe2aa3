"""Adopts one estimate of each species' escapement from those on offer."""

import math
from collections.abc import Iterator
from dataclasses import replace

from estimation.engine.details import as_details
from estimation.engine.registry import Analysis, Context, Headline, Output
from estimation.engine.tables import Row
from estimation.methods.season import Interval, normal_interval
from estimation.methods.trust.judgement import Doubt, Trust, judge
from estimation.topics.abundance.offers import Adoption, Offer, Offers, wanted_source
from estimation.topics.abundance.sizes import for_goal
from estimation.topics.abundance.tables import ESTIMATES, SEASON
from estimation.topics.passage.tables import PASSAGE, PLAN_VARIANCE, DailyDetails, source_of_total
from estimation.web.documents.blocks import sentences
from estimation.web.wording import listed, number
from fieldforms.protocol.abundance import SOURCES
from fieldforms.protocol.season import SeasonSettings


def compute(context: Context) -> Output:
    passage = context.earlier["daily"]
    offered = [o for output in context.earlier.values() for o in output.read(Offers).abundance]
    offered += _from_daily_counts(passage)
    totals, estimates, headlines, adoption = [], [], [], Adoption()
    for species in SeasonSettings.of(context.season).species:
        counted = next(iter(passage.rows(PASSAGE, species=species)), {"species": species})
        wanted = wanted_source(context.season, passage, species)
        # Each offer, and the same in the fish that the goal counts.
        of_species = [offer for offer in offered if offer.species == species]
        own = {offer: for_goal(context, offer) for offer in of_species if not offer.withheld}
        if not own:
            totals.append(counted | _withheld(of_species))
            continue
        best = min(own, key=lambda offer: (offer.source != wanted, _rank(own[offer])))
        apart = [other for other in own.values() if _disagree(own[best], other)]
        estimates += [_estimate(own[o], adopted=o is best, apart=own[o] in apart) for o in own]
        adopted = _against(best, apart, chosen=best.source == wanted)
        shown = _against(own[best], apart, chosen=best.source == wanted)
        adoption.adopted[species] = adopted
        totals.append(counted | _total(shown, wanted))
        headlines.append(_headline(totals[-1], shown))
    tables = {SEASON.name: totals, ESTIMATES.name: estimates}
    return Output(tables, as_details(adoption), headlines)


def _from_daily_counts(passage: Output) -> Iterator[Offer]:
    for run in passage.headlines:
        (total,) = passage.rows(PASSAGE, species=run.species)
        yield Offer(
            run.species,
            source_of_total(passage, run.species),
            "all",
            run.estimate,
            total["variance"],
            run.basis,
            run.lower,
            run.upper,
            minimum=total["minimum"],
            running=run.running,
            note=PLAN_VARIANCE if total["variance_method"] == "plan" else None,
            doubts=tuple(passage.read(DailyDetails).doubts.get(run.species, ())),
        )


def _rank(offer: Offer) -> tuple[int, float]:
    """Sound estimates come first, then the highest minimum, then unreliable estimates."""
    trust, order = offer.judgement.trust, list(SOURCES).index(offer.source)
    if trust == Trust.MINIMUM:
        return 1, -offer.estimate
    return 2 if trust.marked else 0, order


def _interval(offer: Offer) -> Interval:
    normal = normal_interval(offer.estimate, offer.variance)
    if offer.lower is None or offer.upper is None:
        return normal
    precision = (offer.upper - offer.lower) / 2 / offer.estimate if offer.estimate > 0 else None
    return Interval(offer.estimate, normal.se, offer.lower, offer.upper, precision)


def _reach(offer: Offer) -> tuple[float, float]:
    """The escapements that an offer does not rule out."""
    trust, interval = offer.judgement.trust, _interval(offer)
    if trust == Trust.UNRELIABLE or (interval.lower is None and trust != Trust.MINIMUM):
        return -math.inf, math.inf
    lower = offer.estimate if interval.lower is None else interval.lower
    return (
        lower,
        interval.upper if trust == Trust.SOUND and interval.upper is not None else math.inf,
    )


def _disagree(one: Offer, other: Offer) -> bool:
    (low, high), (other_low, other_high) = _reach(one), _reach(other)
    return one.size_class == other.size_class and (low > other_high or other_low > high)


def _against(offer: Offer, apart: list[Offer], *, chosen: bool) -> Offer:
    """One of two estimates that lie apart is wrong. Until a biologist says which, either may be."""
    if not apart:
        return offer
    others = listed([f"{SOURCES[o.source].lower()} ({number(o.estimate)})" for o in apart])
    said = f"It disagrees with {others}, beyond their intervals."
    if chosen:
        return replace(offer, note=sentences([offer.note, said, "A biologist chose it."]))
    doubt = Doubt(Trust.UNRELIABLE, f"{said} A biologist needs to choose between them.")
    return replace(offer, doubts=(*offer.every_doubt, doubt))


def _judged(offer: Offer) -> Row:
    judgement = offer.judgement
    return {
        "source": offer.source,
        "size_class": offer.size_class,
        "trust": judgement.trust.value,
        "trust_reason": judgement.reason,
    }


def _estimate(offer: Offer, *, adopted: bool, apart: bool) -> Row:
    interval = _interval(offer)
    return _judged(offer) | {
        "species": offer.species,
        "basis": offer.basis,
        "estimate": offer.estimate,
        "se": interval.se,
        "lower": interval.lower,
        "upper": interval.upper,
        "adopted": adopted,
        "disagrees": apart,
    }


def _withheld(offers: list[Offer]) -> Row:
    reason = judge(doubt for offer in offers for doubt in offer.every_doubt).reason
    return (
        {"trust": Trust.UNRELIABLE.value, "trust_reason": reason, "note": reason} if reason else {}
    )


def _total(offer: Offer, wanted: str) -> Row:
    notes = [offer.judgement.reason, offer.note]
    if wanted not in ("automatic", offer.source):
        notes.append(f"{SOURCES[wanted]} is set to be adopted, but has no estimate yet.")
    return (
        vars(_interval(offer))
        | _judged(offer)
        | {
            "variance": offer.variance,
            "minimum": any(doubt.trust == Trust.MINIMUM for doubt in offer.every_doubt),
            "note": sentences(notes) or None,
        }
    )


def _headline(row: Row, offer: Offer) -> Headline:
    return Headline(
        row["species"],
        row["estimate"],
        offer.basis,
        row["lower"],
        row["upper"],
        minimum=row["minimum"],
        running=offer.running,
        priority=90,
        large=row["size_class"] == "large",
        trust=row["trust"],
        reason=row["trust_reason"] or "",
    )


# It goes straight after what it reads, since the dashboard waits for it.
ANALYSIS = Analysis(
    "abundance",
    compute,
    (SEASON, ESTIMATES),
    inputs=("fish",),
    reads=("daily",),
    order=21,
    version=3,
)
