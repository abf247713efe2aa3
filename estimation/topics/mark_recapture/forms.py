"""The biologist's choices on the mark-recapture page."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from django import forms

from estimation.topics.mark_recapture.study import is_timed
from fieldforms.protocol.abundance import ESTIMATORS, RecaptureSettings
from fieldforms.views.widgets import input_for

EVENTS = {"marking": "Marking strata", "recovery": "Recovery strata"}


class ChoiceForm(forms.Form):
    estimator = forms.ChoiceField(label="Estimator")
    reason = forms.CharField(
        label="Reason",
        max_length=1000,
        required=False,
        widget=forms.Textarea({"rows": 2}),
        help_text="Shown with the estimate, exported with it, and kept in the history.",
    )

    def __init__(self, *, settings: RecaptureSettings, usable: list[str], **options: Any) -> None:
        initial = {"estimator": settings.estimator, "reason": settings.estimator_reason}
        super().__init__(initial=initial, **options)
        offered = [
            (k, name) for k, name in ESTIMATORS.items() if k in (*usable, settings.estimator)
        ]
        self.fields["estimator"] = forms.ChoiceField(
            label="Estimator", choices=[("recommended", "Whichever the tests recommend"), *offered]
        )

    def clean_reason(self) -> str:
        reason: str = self.cleaned_data["reason"]
        if not reason and self.cleaned_data.get("estimator") in ESTIMATORS:
            raise forms.ValidationError("Say why you choose this estimator.")
        return reason

    def settings(self) -> dict[str, Any]:
        estimator, reason = self.cleaned_data["estimator"], self.cleaned_data["reason"]
        return {
            "estimator": estimator,
            "estimator_reason": reason if estimator in ESTIMATORS else "",
        }


def _periods(event: str, values: Mapping[str, Any]) -> str | None:
    """How many periods the event is cut into; None if it goes by section."""
    return str(values["strata_periods"]) if is_timed(event, values["darroch_strata"]) else None


class StrataForm(forms.Form):
    """How strata are made, and for each the pool that it joins.

    The pools are the season's, unless `species` names one that is to have its own.
    """

    why = forms.CharField(label="Reason for the change", max_length=1000, required=False)

    def __init__(
        self,
        *,
        settings: RecaptureSettings,
        strata: dict[str, list[tuple[str, str]]],
        species: str | None = None,
        **options: Any,
    ) -> None:
        super().__init__(**options)
        self.strata, self.species = strata, species
        own = settings.for_species(species) if species else settings
        self.pools = {"marking": own.pool_marking, "recovery": own.pool_recovery}
        self.by_species = {
            "marking": settings.pool_marking_by_species,
            "recovery": settings.pool_recovery_by_species,
        }
        for each in settings.settings():
            if each.name in ("darroch_strata", "strata_periods"):
                self.fields[each.name] = input_for(each.kind, label=each.label, allow_blank=False)
                self.initial[each.name] = str(getattr(settings, each.name))
        for event, pools in self.pools.items():
            numbers = range(1, max(len(strata.get(event, ())) // 2, len(pools)) + 1)
            choices = [("", "On its own"), *((str(n), f"Pool {n}") for n in numbers)]
            joined = {code: str(n) for n, pool in enumerate(pools, 1) for code in pool}
            for code, label in strata.get(event, ()):
                self.fields[f"{event}-{code}"] = forms.ChoiceField(
                    label=label, choices=choices, required=False, initial=joined.get(code, "")
                )

    def events(self) -> list[tuple[str, list[forms.BoundField]]]:
        return [
            (title, [self[f"{event}-{code}"] for code, _ in self.strata[event]])
            for event, title in EVENTS.items()
            if len(self.strata.get(event, ())) > 1
        ]

    def settings(self) -> dict[str, Any]:
        values = {name: self.cleaned_data[name] for name in ("darroch_strata", "strata_periods")}
        for event in EVENTS:
            pools = self._pools(event)
            if _periods(event, values) != _periods(event, self.initial):
                # Pools name the old strata, and mean nothing among new ones.
                values |= {f"pool_{event}": [], f"pool_{event}_by_species": {}}
            elif not self.species:
                values[f"pool_{event}"] = pools
            elif sorted(map(sorted, pools)) != sorted(map(sorted, self.pools[event])):
                values[f"pool_{event}_by_species"] = self.by_species[event] | {self.species: pools}
        return values

    def _pools(self, event: str) -> list[list[str]]:
        """A stratum that has no fish is not on the form, and stays in its pool."""
        joins = {code: str(n) for n, pool in enumerate(self.pools[event], 1) for code in pool}
        for code, _ in self.strata.get(event, ()):
            joins[code] = self.cleaned_data[f"{event}-{code}"]
        pools = defaultdict(list)
        for code, number in joins.items():
            pools[number].append(code)
        return [codes for number, codes in pools.items() if number and len(codes) > 1]
