"""The numbers of fish that a season's objectives ask for. They follow from its settings alone."""

from typing import Any

from estimation.methods.sample_sizes import robson_regier, thompson
from fieldforms.models import Season
from fieldforms.protocol.abundance import AbundanceSettings
from fieldforms.protocol.objectives import ObjectiveSettings
from fieldforms.protocol.sampling import SamplingSettings


def corrected_for(settings: ObjectiveSettings) -> int | None:
    return settings.expected_run if settings.finite_population else None


def sample_targets(season: Season) -> dict[str, Any]:
    """Rounded to the nearest fish, as in the plans. Only fish from `least_length` count."""
    plan = ObjectiveSettings.of(season)
    scales = thompson(
        plan.composition_precision,
        plan.composition_confidence,
        plan.unreadable_scales,
        corrected_for(plan),
    )
    large_only = AbundanceSettings.of(season).goal_size == "large"
    targets = {
        "scales": max(round(scales), 1),
        "marked": None,
        "examined": None,
        "least_length": SamplingSettings.of(season).large_length if large_only else None,
    }
    if plan.expected_run:
        needed = robson_regier(
            plan.expected_run, plan.recapture_precision, marked=plan.planned_marks
        )
        examined = max(round(needed), 1)
        targets |= {"marked": plan.planned_marks or examined, "examined": examined}
    return targets
