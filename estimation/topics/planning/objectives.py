"""Progress toward the season's sample sizes and precision objectives, for its first species."""

from collections.abc import Iterator

from estimation.engine.registry import Analysis, Context, Output
from estimation.engine.tables import SPECIES, Column, Row, Table
from estimation.methods.sample_sizes import thompson_precision
from estimation.topics.cwt.analysis import BROODS
from estimation.topics.fish.progress import fish_toward_objectives
from estimation.topics.passage.tables import PASSAGE
from estimation.topics.planning.sample_targets import corrected_for, sample_targets
from estimation.topics.surveys.analysis import FACTOR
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
        Column("kind", "text", "Kind", "sample (fish), precision (a half-width) or cv."),
        Column("target", "number", "Target", "The least sample, or the highest share allowed."),
        Column("achieved", "number", "So far", "Empty where it cannot be estimated yet."),
        Column("met", "boolean", "Met", "Empty without a target or a value."),
    ),
)
# An objective's code, label, kind, target and value so far.
Progress = tuple[str, str, str, float | None, float | None]


def compute(context: Context) -> Output:
    species = SeasonSettings.of(context.season).species[0]
    rows: list[Row] = []
    for code, label, kind, target, value in (
        *_samples(context, species),
        *_precision(context, species),
    ):
        met = None
        if target is not None and value is not None:
            met = value >= target if kind == "sample" else value <= target
        rows.append(
            {"species": species, "objective": code, "label": label, "kind": kind}
            | {"target": target, "achieved": value, "met": met}
        )
    return Output({OBJECTIVES.name: rows})


def _samples(context: Context, species: str) -> Iterator[Progress]:
    every = [fish for fish in fish_toward_objectives(context.season) if fish.species == species]
    if not every:
        return
    targets, plan = sample_targets(context.season), ObjectiveSettings.of(context.season)
    fish = [each for each in every if (each.length or 0) >= (targets["least_length"] or 0)]
    which = "Large fish" if targets["least_length"] else "Fish"
    scales = sum(each.scales for each in fish)
    yield "scales", f"{which} sampled for scales", "sample", targets["scales"], scales
    if any(each.marked or each.examined for each in every):
        # The estimate's own counts, where there is one: it sizes a recapture by its marking.
        studies = context.earlier["mark_recapture"].tables.get("mark-recapture", ())
        study = next((row for row in studies if row["species"] == species and row["chosen"]), {})
        marked = study.get("marked") or sum(each.marked for each in fish)
        examined = study.get("examined") or sum(each.examined for each in fish)
        yield "marked", f"{which} marked", "sample", targets["marked"], marked
        yield "examined", f"{which} examined for marks", "sample", targets["examined"], examined
        # With too few recaptures the SE means little, and can even be zero.
        reached = study["relative_precision"] if study.get("status") == "ok" else None
        label = "Mark-recapture estimate"
        yield "mark_recapture", label, "precision", plan.recapture_precision, reached
    aged = sum(each.aged for each in fish)
    within = thompson_precision(aged, plan.composition_confidence, corrected_for(plan))
    yield "composition", "Age proportions", "precision", plan.composition_precision, within


def _precision(context: Context, species: str) -> Iterator[Progress]:
    season = context.season
    for total in context.earlier["daily"].rows(PASSAGE, species=species):
        if total["estimate"] is not None:
            target = TowerSettings.of(season).precision_objective
            yield "passage", "Tower escapement", "precision", target, total["relative_precision"]
    for factor in context.earlier["surveys"].rows(FACTOR, species=species):
        target = SurveySettings.of(season).factor_cv_objective
        yield "expansion", "Expansion factor", "cv", target, factor["cv"]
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
        yield "marked_fraction", label, "cv", target, brood["inverse_cv"]


ANALYSIS = Analysis(
    "objectives",
    compute,
    (OBJECTIVES,),
    inputs=("fish",),
    reads=("daily", "mark_recapture", "surveys", "cwt"),
    order=80,
    version=2,
)
