"""Adopts one estimate of each species' escapement from those on offer."""

from dataclasses import replace

from estimation.engine.details import as_details
from estimation.engine.registry import Analysis, Context, Headline, Output
from estimation.engine.tables import Column, Row, Table
from estimation.methods.daily import FILLED
from estimation.methods.estimates import Estimate, product, proportion
from estimation.methods.season import normal_interval
from estimation.methods.weighting import sampled_fish
from estimation.topics.abundance.offers import Adoption, Offer, Offers
from estimation.topics.fish.loading import goal_size, load_catch, size_classifier
from estimation.topics.passage.tables import DAILY, PASSAGE
from fieldforms.protocol.abundance import SOURCES, AbundanceSettings
from fieldforms.protocol.season import SeasonSettings

_REWORDED = {
    "estimate": ("Estimate", "The adopted escapement. Empty if there is none."),
    "variance": ("Variance", "The estimate's variance."),
}
SEASON = Table(
    "season",
    "Season totals",
    "A row per species: the escapement that the season adopts. Columns about days are the tower's.",
    (
        *(
            Column(c.name, c.kind, *_REWORDED[c.name], c.unit) if c.name in _REWORDED else c
            for c in PASSAGE.columns
        ),
        Column("source", "text", "Source", f"One of {', '.join(SOURCES)}.", filter=True),
        Column("size_class", "text", "Size class", "The fish that it counts: all or large."),
        Column("note", "text", "Note", "Why there is no estimate, or what to beware of."),
    ),
)


def compute(context: Context) -> Output:
    wanted = AbundanceSettings.of(context.season).abundance
    offered = [o for output in context.earlier.values() for o in output.read(Offers).abundance]
    passage = context.earlier["daily"]
    rows, headlines, adopted = [], [], {}
    for species in SeasonSettings.of(context.season).species:
        counted = next(iter(passage.rows(PASSAGE, species=species)), {"species": species})
        own = _from_tower(counted, passage) + [o for o in offered if o.species == species]
        if not own:
            rows.append(counted)
            continue
        adopted[species] = min(own, key=lambda offer: (offer.source != wanted, _rank(offer)))
        shown = _for_goal(context, adopted[species])
        rows.append(counted | _row(shown, wanted))
        headlines.append(_headline(rows[-1], shown))
    return Output({SEASON.name: rows}, as_details(Adoption(adopted)), headlines)


def _from_tower(counted: Row, passage: Output) -> list[Offer]:
    return [
        Offer(
            run.species,
            "tower",
            "all",
            run.estimate,
            counted["variance"],
            run.basis,
            run.lower,
            run.upper,
            minimum=run.minimum,
            running=run.running,
            note=_mostly_filled(run, passage),
        )
        for run in passage.headlines
        if run.species == counted["species"]
    ]


def _mostly_filled(run: Headline, passage: Output) -> str | None:
    days = passage.rows(DAILY, species=run.species)
    filled = sum(day["estimate"] for day in days if day["method"] in FILLED)
    if filled > run.estimate / 2 > 0:
        return f"{filled / run.estimate:.0%} of the total is filled in for days without counts."
    return None


def _rank(offer: Offer) -> tuple[int, int]:
    """Whole and sound estimates come first, then minimums, then doubtful estimates."""
    # While counting goes on its gaps may yet be filled, and the count stays the one to watch.
    partial = offer.minimum and not offer.running
    return 2 if offer.doubtful else int(partial), list(SOURCES).index(offer.source)


def _for_goal(context: Context, offer: Offer) -> Offer:
    """An estimate of all fish becomes one of large fish, where those are what the goal counts."""
    if offer.size_class == "large" or goal_size(context.season, offer.species) == "all":
        return offer
    captures = load_catch(context.season).captures.get(offer.species, [])
    sample = sampled_fish(captures, ("recovery", "sample"))
    sizes = list(filter(None, map(size_classifier(context.season), sample)))
    if len(sizes) < 2:
        note = "The goal counts large fish, but too few fish were measured to tell their share."
        return replace(offer, basis=f"{offer.basis}, of all sizes", note=note)
    whole = Estimate(offer.estimate, offer.variance)
    large = product(whole, proportion(sizes.count("large"), len(sizes)))
    if "large" not in sizes:
        # The share's variance is then zero, which would pass for certainty.
        large = Estimate(0.0)
        offer = replace(offer, note=f"None of the {len(sizes):,} fish measured was large.")
    return replace(
        offer,
        size_class="large",
        estimate=large.value,
        variance=large.variance,
        lower=None,
        upper=None,
        basis=f"{offer.basis}, times the share of large fish",
    )


def _row(offer: Offer, wanted: str) -> Row:
    row: Row = vars(normal_interval(offer.estimate, offer.variance))
    if offer.lower is not None and offer.upper is not None:
        row = row | {"lower": offer.lower, "upper": offer.upper}
        if offer.estimate > 0:
            row["relative_precision"] = (offer.upper - offer.lower) / 2 / offer.estimate
    notes = [offer.note]
    if wanted not in ("automatic", offer.source):
        notes.append(f"{SOURCES[wanted]} is set to be adopted, but has no estimate yet.")
    return (
        row
        | {"variance": offer.variance, "source": offer.source, "size_class": offer.size_class}
        | {"minimum": offer.minimum, "note": " ".join(filter(None, notes)) or None}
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
    )


# It goes straight after what it reads, since the dashboard waits for it.
ANALYSIS = Analysis(
    "abundance", compute, (SEASON,), inputs=("fish",), reads=("daily",), order=21, version=2
)
