"""Mark-recapture estimates from single fish, the tests behind them, and the one that is chosen."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from estimation.engine.details import as_details
from estimation.engine.registry import Analysis, Context, Headline, Output
from estimation.engine.tables import Row
from estimation.methods.captures import Capture, Experiment, match
from estimation.methods.chapman import chapman
from estimation.methods.estimates import Unavailable
from estimation.methods.experiment import AbundanceFit, lengths_of
from estimation.methods.recommending import STANDS_IN, difference, doubts_about, recommend
from estimation.methods.season import normal_interval
from estimation.methods.selectivity import cumulative
from estimation.methods.trust.judgement import Doubt, Trust
from estimation.topics.abundance.offers import Offer
from estimation.topics.fish.loading import SIZE_CLASSES, goal_size, load_catch, size_classifier
from estimation.topics.fish.marks import mark_cells
from estimation.topics.mark_recapture.details import (
    CaptureChances,
    Choice,
    Findings,
    LengthCurve,
    RecaptureDetails,
)
from estimation.topics.mark_recapture.study import Design, Study
from estimation.topics.mark_recapture.tables import ESTIMATES, MATRIX, STRATA, TESTS
from fieldforms.models import Season
from fieldforms.models.asl import Fish
from fieldforms.protocol.abundance import ESTIMATORS, RecaptureSettings
from fieldforms.protocol.sampling import SamplingSettings

TABLES = (ESTIMATES, TESTS, STRATA, MATRIX)
COUNTS = ("marked", "examined", "recaptured")
CAVEATS = {"few_recaptures": ", too few recaptures", "bounded": ", a bounded fit"}


def has_experiment(season: Season) -> bool:
    return (
        "fish" in season.input_revisions and Fish.counting(season).exclude(event="sample").exists()
    )


def compute(context: Context) -> Output:
    season = context.season
    if not has_experiment(season):
        return Output()
    tables: dict[str, list[Row]] = {table.name: [] for table in TABLES}
    details = RecaptureDetails()
    for species, captures in load_catch(season).captures.items():
        if all(fish.event == "sample" for fish in captures):
            continue
        studies, target = _studies(season, species, captures), goal_size(season, species)
        rows, choice = _estimates(studies, target)
        tests = [row for size, study in studies.items() for row in _tests(size, study)]
        if choice.chosen:
            chosen = next(row for row in rows if row["chosen"])
            offer = _offer(species, chosen, choice, target)
            chosen |= mark_cells(offer.judgement)
            details.abundance.append(offer)
        own = {
            ESTIMATES: rows,
            TESTS: [*tests, *_comparisons(target, studies[target])],
            STRATA: list(_strata(target, studies[target])),
            MATRIX: list(_matrix(target, studies[target])),
        }
        for table, found in own.items():
            tables[table.name] += [row | {"species": species} for row in found]
        details.species[species] = _findings(studies, target, choice)
    headlines = [_headline(offer) for offer in details.abundance]
    return Output(tables, as_details(details), headlines)


def _studies(season: Season, species: str, captures: list[Capture]) -> dict[str, Study]:
    whole = match(captures)
    sites = dict(season.station.sites.values_list("code", "name"))
    design = Design.of(whole, RecaptureSettings.of(season).for_species(species), sites)
    classes = {"all": whole, **whole.split(size_classifier(season))}
    classes.setdefault(goal_size(season, species), Experiment([], []))
    large = SamplingSettings.of(season).large_length
    return {s: Study(classes[s], design, large) for s in ("all", *SIZE_CLASSES) if s in classes}


def _estimates(studies: dict[str, Study], target: str) -> tuple[list[Row], Choice]:
    """Every size class's rows, and the choice among those of the class that the goal counts."""
    study, rows = studies[target], {}
    for size, each in studies.items():
        for key in ESTIMATORS if size == target else ("chapman", "darroch"):
            estimator, _, by = key.partition("_by_")
            fit, counts = each.fits[key] if size == target else each.fit(estimator)
            if fit.usable or not by:
                names = {"estimator": estimator, "size_class": size + key.removeprefix(estimator)}
                rows[size, key] = names | _row(fit, counts, None if by else each.experiment)
    settings, fits = study.settings, {key: fit for key, (fit, _) in study.fits.items()}
    tests: dict[str, Any] = {"consistency": study.consistency, "alpha": settings.test_alpha}
    tests |= study.selectivity
    best, reasons = recommend(fits, **tests)
    asked = fits.get(settings.estimator)
    by_biologist = bool(asked and asked.usable)
    chosen = settings.estimator if by_biologist else best
    if best:
        rows[target, best]["recommended"] = True
    if chosen:
        reason = settings.estimator_reason if by_biologist else " ".join(reasons)
        rows[target, chosen] |= {"chosen": True, "reason": reason}
    return list(rows.values()), Choice(
        recommended=best,
        reasons=reasons,
        chosen=chosen,
        by_biologist=by_biologist,
        refusal=asked.note if asked and not asked.usable else None,
        usable=[key for key, fit in fits.items() if fit.usable],
        doubts=doubts_about(chosen, fits, **tests) if chosen else [],
    )


def _row(fit: AbundanceFit, counts: tuple[int, ...], experiment: Experiment | None) -> Row:
    row: Row = dict(zip(COUNTS, counts, strict=True))
    row |= {"status": fit.status, "note": fit.note or None, "recommended": False, "chosen": False}
    if fit.abundance:
        row |= {"estimate": fit.abundance.value, "se": fit.abundance.se}
        row |= {"lower": fit.lower, "upper": fit.upper}
        row["relative_precision"] = normal_interval(*fit.abundance).relative_precision
    if fit.abundance and fit.bootstrap:
        row |= {"bootstrap_mean": fit.bootstrap.value, "bootstrap_se": fit.bootstrap.se}
        row["bias"] = fit.bootstrap.value - fit.abundance.value
    if experiment and (loss := experiment.tag_loss()):
        row |= {"tag_loss": loss.value, "tag_loss_se": loss.se}
    return row


def _tests(size: str, study: Study) -> Iterator[Row]:
    subjects = {"consistency": study.consistency}
    subjects |= {subject: found.tests for subject, found in study.selectivity.items()}
    if study.darroch:
        subjects["darroch"] = {"goodness_of_fit": study.darroch.fit}
    for subject, tests in subjects.items():
        found = study.selectivity.get(subject)
        for name, verdict in tests.items():
            yield asdict(verdict) | {
                "size_class": size,
                "subject": subject,
                "test": name,
                "rejected": None
                if verdict.p is None
                else verdict.rejects(study.settings.test_alpha),
                "case": found and found.case,
                "evaluation": found and found.evaluation,
                "note": verdict.note or None,
            }


def _comparisons(size: str, study: Study) -> Iterator[Row]:
    """Each stratified estimate against the pooled one (Chena 1991, cases IVa and IVb)."""
    pooled, _ = study.fits["chapman"]
    for key, (fit, _) in study.fits.items():
        verdict = difference(pooled, fit)
        if key != "chapman" and verdict.p is not None:
            differ = verdict.rejects(study.settings.test_alpha)
            yield {
                "size_class": size,
                "subject": "comparison",
                "test": key,
                "statistic": verdict.statistic,
                "p": verdict.p,
                "rejected": differ,
                "case": "IVa" if differ else "IVb",
            }


def _strata(size: str, study: Study) -> Iterator[Row]:
    for by, parts in study.splits.items():
        for name, part in parts.items():
            row: Row = {"size_class": size, "stratified_by": by, "stratum": name}
            row |= dict(zip(COUNTS, part.counts, strict=True))
            try:
                found = chapman(*part.counts)
                yield row | {"estimate": found.value, "se": found.se}
            except Unavailable as cause:
                yield row | {"note": str(cause)}


def _matrix(size: str, study: Study) -> Iterator[Row]:
    matrix = study.matrix
    for i, marking in enumerate(matrix.marking):
        for j, recovery in enumerate(matrix.recovery):
            yield {
                "size_class": size,
                "marking_stratum": marking,
                "recovery_stratum": recovery,
                "recaptured": matrix.recaptures[i, j],
                "marked": matrix.marked[i],
                "unmarked": round(matrix.unmarked[j]),
            }


def _findings(studies: dict[str, Study], target: str, choice: Choice) -> Findings:
    study, whole = studies[target], studies["all"].experiment
    handled = [*whole.marks, *(each.fish for each in whole.examined)]
    unknown = Counter(
        no_length=sum(fish.length is None for fish in handled),
        no_sex=sum(fish.sex is None for fish in handled),
    )
    fit = study.darroch
    return Findings(
        **vars(choice),
        size_class=target,
        treated=dict(whole.treated + study.matrix.treated + unknown),
        strata={event: list(labels.items()) for event, labels in study.design.labels.items()},
        capture=CaptureChances(fit.event, [1 / q if q else None for q in fit.expansions])
        if fit
        else None,
        size_break=study.size_break,
        selective={by: sorted(found.selective_events) for by, found in study.selectivity.items()},
        curves=_curves(study.experiment),
    )


def _curves(experiment: Experiment) -> list[LengthCurve]:
    """Cumulative length frequencies, for the chart."""
    samples = {
        "Marked": lengths_of(experiment.marks),
        "Examined": lengths_of([each.fish for each in experiment.examined]),
        "Recaptured": lengths_of([each.origin or each.fish for each in experiment.recaptures]),
    }
    return [
        LengthCurve(name, list(at), cumulative(lengths, at).round(4).tolist())
        for name, lengths in samples.items()
        if (at := sorted(set(lengths)))
    ]


def _offer(species: str, row: Row, choice: Choice, size: str) -> Offer:
    fish = " of large fish" if size == "large" else ""
    caveat = CAVEATS.get(row["status"], "")
    return Offer(
        species=species,
        source="mark_recapture",
        size_class=size,
        estimate=row["estimate"],
        variance=row["se"] ** 2,
        lower=row["lower"],
        upper=row["upper"],
        basis=f"Mark-recapture{fish} ({ESTIMATORS[choice.chosen or '']}){caveat}",
        doubtful=bool(choice.doubts),
        doubts=tuple(Doubt(Trust.UNRELIABLE, reason) for reason in choice.doubts),
        note=row["note"] or (row["reason"] if STANDS_IN in (row["reason"] or "") else None),
    )


def _headline(offer: Offer) -> Headline:
    return Headline(
        offer.species,
        offer.estimate,
        offer.basis,
        offer.lower,
        offer.upper,
        priority=40,
        trust=offer.judgement.trust.value,
        reason=offer.judgement.reason or "",
    )


ANALYSIS = Analysis(
    "mark_recapture", compute, TABLES, inputs=("fish",), feeds=("abundance",), version=3
)
