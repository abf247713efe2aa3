"""Decides which fish describe a run and how they are weighted, and says so in words."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from estimation.engine.registry import Context
from estimation.methods.captures import Capture
from estimation.methods.composition import Sizes, all_sizes, by_ratio
from estimation.methods.date_strata import DateStratum, DateWeighting
from estimation.methods.estimates import Estimate, total
from estimation.methods.weighting import Weighting, choose_sample, rescaled, sampled_fish
from estimation.topics.abundance.offers import Adoption
from estimation.topics.composition.dates import by_dates
from estimation.topics.fish.loading import size_classifier, size_stratifier
from estimation.topics.mark_recapture.details import Findings, RecaptureDetails
from estimation.topics.mark_recapture.tables import ESTIMATES, STRATA
from fieldforms.protocol.abundance import RecaptureSettings
from fieldforms.protocol.composition import CompositionSettings

GROUNDS = ("recovery", "sample")
EVERY_EVENT = ("marking", *GROUNDS)


@dataclass
class Sample:
    whole: Weighting
    notes: list[str]
    # Where only large fish were estimated: each size class's own sample, and its method.
    classes: dict[str, Weighting] = field(default_factory=dict)
    methods: dict[str, str] = field(default_factory=dict)

    @property
    def dates(self) -> Sequence[DateStratum]:
        """The strata of dates, if it is weighted by them."""
        return self.whole.dates if isinstance(self.whole, DateWeighting) else ()

    @property
    def weighted(self) -> bool:
        return bool(len(self.whole.strata) > 1 or self.whole.sizes or self.dates)


def sample_of(context: Context, species: str, captures: list[Capture]) -> Sample:
    adopted = context.earlier["abundance"].read(Adoption).adopted.get(species)
    experiment = context.earlier["mark_recapture"].read(RecaptureDetails).species.get(species)
    abundance = Estimate(adopted.estimate, adopted.variance) if adopted else None
    size = adopted.size_class if adopted else "all"
    events, by, notes = _events(context, experiment, captures)
    fish = sampled_fish(captures, events)
    if size == "large":
        size_class = size_classifier(context.season)
        fish = [each for each in fish if size_class(each) == "large"]
    weighting = Weighting({size: fish}, abundance)
    if by and experiment:
        rows = context.earlier["mark_recapture"].rows(STRATA, species=species, stratified_by=by)
        if len(rows) > 1 and all(row["estimate"] and row["size_class"] == size for row in rows):
            of = size_stratifier(experiment.size_break or 0) if by == "size" else lambda f: f.sex
            strata = {row["stratum"]: [f for f in fish if of(f) == row["stratum"]] for row in rows}
            abundances = [Estimate(row["estimate"], row["se"] ** 2) for row in rows]
            weighting = Weighting(strata, abundance, abundances)
            notes.append(
                f"Those fish were selected by {by}, so they are weighted by the abundance of each "
                f"stratum: {', '.join(strata)}."
            )
        else:
            notes.append(
                f"Those fish were selected by {by}, but there are no estimates by {by} to weight "
                "them with. The shares may be biased."
            )
    weighting, of_dates = by_dates(context, species, weighting, adopted)
    sample = Sample(weighting, notes + of_dates)
    if size == "large":
        return _with_smaller_fish(context, species, captures, events, sample)
    return sample


def _events(
    context: Context, experiment: Findings | None, captures: list[Capture]
) -> tuple[tuple[str, ...], str | None, list[str]]:
    wanted = CompositionSettings.of(context.season).composition_sample
    selective = {by: set(experiment.selective[by] if experiment else ()) for by in ("size", "sex")}
    if wanted == "automatic":
        aged = {
            "marking" if fish.event == "marking" else "recovery" for fish in captures if fish.age
        }
        events, by = choose_sample(selective["size"], selective["sex"], aged=aged)
        why = "the selectivity tests call for"
    else:
        events = ("marking", "recovery") if wanted == "both" else (wanted,)
        by = next((by for by, found in selective.items() if found & set(events)), None)
        why = "the season's settings say"
    if len(events) == 2:
        return (
            EVERY_EVENT,
            by,
            ["Fish from both events are pooled, each once."] if experiment else [],
        )
    if events == ("marking",):
        return events, by, [f"Fish from the marking event are used, as {why}."]
    return GROUNDS, by, [f"Fish from the spawning grounds are used, as {why}."]


def _with_smaller_fish(
    context: Context, species: str, captures: list[Capture], events: tuple[str, ...], sample: Sample
) -> Sample:
    """Add medium and small fish to an estimate of large ones (Unuk 2014, eq. 3–11)."""
    size_class, large = size_classifier(context.season), sample.whole
    grounds = sampled_fish(captures, GROUNDS)
    measured = Counter(filter(None, map(size_class, grounds)))
    if not measured["large"] or large.abundance is None:
        note = (
            "The season's estimate is of large fish, and none has been measured on the spawning "
            "grounds to relate smaller fish to. These are the sample's proportions alone."
        )
        return Sample(Weighting({"all": sampled_fish(captures, events)}), [note])
    counts = {"large_fish": measured["large"], "measured": measured.total()}
    classes, methods = {"large": large}, {"large": "adopted", "all": "sum"}
    direct = []
    if medium := _medium_estimate(context, species):
        fish = [each for each in sampled_fish(captures, events) if size_class(each) == "medium"]
        classes["medium"], methods["medium"] = Weighting({"medium": fish}, medium), "mark_recapture"
        direct.append(medium)
    by_ratios = [size for size in ("medium", "small") if measured[size] and size not in classes]
    for size in by_ratios:
        fish = [each for each in grounds if size_class(each) == size]
        abundance = by_ratio(large.abundance, fish=measured[size], **counts)
        classes[size], methods[size] = Weighting({size: fish}, abundance), "ratio"
    parts = rescaled(large.abundances, large.abundance) if large.abundances else [large.abundance]
    whole = Weighting(
        {name: fish for each in classes.values() for name, fish in each.strata.items()},
        total(each.abundance for each in classes.values() if each.abundance)
        if direct
        else all_sizes(large.abundance, **counts),
        sizes=Sizes(parts, direct, measured["large"], [measured[size] for size in by_ratios]),
        draws=RecaptureSettings.of(context.season).bootstrap_draws,
    )
    if by_ratios:
        sample.notes.append(
            f"The season's estimate is of large fish. {' and '.join(by_ratios).capitalize()} fish "
            "are added by their ratio to large ones on the spawning grounds."
        )
    return Sample(whole, sample.notes, classes, methods)


def _medium_estimate(context: Context, species: str) -> Estimate | None:
    """Medium fish have their own estimate if enough were recaptured, and large ones have theirs."""
    if context.earlier["abundance"].read(Adoption).adopted[species].source != "mark_recapture":
        return None
    rows = context.earlier["mark_recapture"].rows(
        ESTIMATES, species=species, estimator="chapman", size_class="medium", status="ok"
    )
    return Estimate(rows[0]["estimate"], rows[0]["se"] ** 2) if rows else None
