"""Progress toward the season's sample sizes and precision objectives, for its first species."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from estimation.engine.registry import Analysis, Context, Output
from estimation.engine.tables import SPECIES, Column, Row, Table
from estimation.methods.sample_sizes import achieved_precision
from estimation.methods.trust.judgement import Trust
from estimation.topics.composition.tables import AGE_SEX
from estimation.topics.cwt.analysis import BROODS
from estimation.topics.fish.marks import is_marked
from estimation.topics.fish.progress import Sampled, fish_toward_objectives
from estimation.topics.mark_recapture.tables import ESTIMATES
from estimation.topics.passage.tables import PASSAGE
from estimation.topics.planning.pace import PACE, pace_rows
from estimation.topics.planning.sample_targets import corrected_for, sample_targets
from estimation.topics.surveys.tables import FACTOR, SERIES
from estimation.web.wording import listed
from fieldforms.protocol.composition import CompositionSettings
from fieldforms.protocol.objectives import ObjectiveSettings
from fieldforms.protocol.season import SeasonSettings
from fieldforms.protocol.surveys import SurveySettings
from fieldforms.protocol.tower import TowerSettings

OBJECTIVES = Table(
    "objectives",
    "Objectives",
    "A row per sample size or precision objective of the season's first species.",
    (
        SPECIES,
        Column("objective", "text", "Objective", "Its code.", filter=True),
        Column("label", "text", "Name", "In words."),
        Column("kind", "text", "Kind", "sample or pace (fish), precision (a half-width) or cv."),
        Column("target", "number", "Target", "The least sample, or the highest share allowed."),
        Column("achieved", "number", "So far", "Empty where it cannot be estimated yet."),
        Column("met", "boolean", "Met", "Empty without a target or a value."),
        Column("note", "text", "Note", "What the figure leaves unsaid."),
    ),
)


class Progress(NamedTuple):
    objective: str
    label: str
    kind: str
    target: float | None
    achieved: float | None
    note: str | None = None
    # It rests on a total that is a minimum or unreliable.
    marked: bool = False
    # A part of it cannot be judged yet.
    partial: bool = False

    @property
    def met(self) -> bool | None:
        if self.marked:
            return False
        if self.target is None or self.achieved is None:
            return None
        if self.kind in ("sample", "pace"):
            return self.achieved >= self.target
        within = self.achieved <= self.target
        return None if within and self.partial else within


def compute(context: Context) -> Output:
    season = context.season
    species, targets = SeasonSettings.of(season).species[0], sample_targets(season)
    every = [fish for fish in fish_toward_objectives(season) if fish.species == species]
    weeks = pace_rows(context, species, [fish.date for fish in every if fish.scales])
    found = [*_samples(context, species, every, targets), *_pace(context, weeks)]
    if every:
        found.append(_composition(context, species, large=bool(targets["least_length"])))
    found += _precision(context, species)
    rows = [{name: getattr(each, name) for name in OBJECTIVES.names[1:]} for each in found]
    return Output({OBJECTIVES.name: [row | {"species": species} for row in rows], PACE.name: weeks})


def _samples(
    context: Context, species: str, every: list[Sampled], targets: dict[str, Any]
) -> Iterator[Progress]:
    if not every:
        return
    fish = [each for each in every if (each.length or 0) >= (targets["least_length"] or 0)]
    which = "Large fish" if targets["least_length"] else "Fish"
    scales = sum(each.scales for each in fish)
    yield Progress("scales", f"{which} sampled for scales", "sample", targets["scales"], scales)
    if not any(each.marked or each.examined for each in every):
        return
    # The estimate's own counts, where there is one: it sizes a recapture by its marking.
    chosen = context.earlier["mark_recapture"].rows(ESTIMATES, species=species, chosen=True)
    study = chosen[0] if chosen else {}
    marked = study.get("marked") or sum(each.marked for each in fish)
    examined = study.get("examined") or sum(each.examined for each in fish)
    yield Progress("marked", f"{which} marked", "sample", targets["marked"], marked)
    label = f"{which} examined for marks"
    yield Progress("examined", label, "sample", targets["examined"], examined)
    # With too few recaptures the SE means little, and can even be zero.
    reached = study["relative_precision"] if study.get("status") in ("ok", "bounded") else None
    target = ObjectiveSettings.of(context.season).recapture_precision
    yield _of_total("mark_recapture", "Mark-recapture estimate", target, reached, study)


def _of_total(code: str, label: str, target: float, reached: float | None, total: Row) -> Progress:
    """A narrow interval about a total that is a minimum or unreliable meets no objective."""
    if not is_marked(total):
        return Progress(code, label, "precision", target, reached)
    mark = "unreliable" if total.get("trust") == Trust.UNRELIABLE else "a minimum"
    note = f"The total is {mark}, so it meets no objective."
    return Progress(code, label, "precision", target, reached, note, marked=True)


def _pace(context: Context, weeks: list[Row]) -> Iterator[Progress]:
    """Fish beyond those due in one week do not make up for another."""
    due = sum(week["due"] for week in weeks)
    if not due:
        return
    in_step = sum(min(week["sampled"], week["due"]) for week in weeks)
    target = math.ceil(ObjectiveSettings.of(context.season).sampling_pace * due)
    behind = [str(week["week"]) for week in weeks if week["behind"]]
    note = f"Behind in week{'s' if behind[1:] else ''} {listed(behind)}." if behind else None
    yield Progress("pace", "Sampled in step with passage", "pace", target, in_step, note)


def _composition(context: Context, species: str, *, large: bool) -> Progress:
    """The wider of what the shares by age and by sex have achieved."""
    plan, output = ObjectiveSettings.of(context.season), context.earlier["composition"]
    rows = output.rows(AGE_SEX, species=species, size_class="large") if large else []
    rows = rows or output.rows(AGE_SEX, species=species, size_class="all")
    corrected = CompositionSettings.of(context.season).sex_correction is not None
    # Sampling the whole run would not remove the error of a correction.
    run = None if corrected else corrected_for(plan)
    within = {}
    for subject, summed_over in (("age", "sex"), ("sex", "age")):
        own = [row for row in rows if row[summed_over] == "all"]
        if own and all(row["proportion_se"] is not None for row in own):
            sample = own[0]["sample"]
            left = (run - sample) / (run - 1) if run and sample < run else 1
            errors = [row["proportion_se"] * math.sqrt(left) for row in own]
            within[subject] = achieved_precision(errors, sample, plan.composition_confidence)
    parts = [
        f"{subject} ±{within[subject]:.1%}" if subject in within else f"{subject} not known yet"
        for subject in ("age", "sex")
    ]
    return Progress(
        "composition",
        "Age and sex proportions",
        "precision",
        plan.composition_precision,
        max(within.values(), default=None),
        f"{'; '.join(parts).capitalize()}." if within else None,
        partial=len(within) < 2,
    )


def _precision(context: Context, species: str) -> Iterator[Progress]:
    season = context.season
    for total in context.earlier["daily"].rows(PASSAGE, species=species):
        if total["estimate"] is not None:
            target, reached = (
                TowerSettings.of(season).precision_objective,
                total["relative_precision"],
            )
            yield _of_total("passage", "Counted escapement", target, reached, total)
    for factor in context.earlier["surveys"].rows(FACTOR, species=species):
        target = SurveySettings.of(season).factor_cv_objective
        own = context.earlier["surveys"].rows(SERIES, species=species, year=season.year)
        marked = any(Trust(row["index_trust"]).marked for row in own if row["index_trust"])
        note = "This year's index is a minimum or unreliable." if marked else None
        yield Progress("expansion", "Expansion factor", "cv", target, factor["cv"], note, marked)
    # The objective is for completed broods: the latest is the oldest that returned this year.
    returned = context.earlier["cwt"].tables.get("cwt-returns", ())
    years = [
        row["brood_year"]
        for row in returned
        if row["species"] == species and row["year_examined"] == season.year
    ]
    for brood in context.earlier["cwt"].rows(BROODS, species=species, brood_year=min(years or [0])):
        label = f"1/θ of the {brood['brood_year']} brood"
        target = ObjectiveSettings.of(season).theta_cv_objective
        yield Progress("marked_fraction", label, "cv", target, brood["inverse_cv"])


ANALYSIS = Analysis(
    "objectives",
    compute,
    (OBJECTIVES, PACE),
    inputs=("fish",),
    reads=("daily", "mark_recapture", "composition", "surveys", "cwt"),
    order=80,
    version=4,
)
