"""HTML inputs for kinds of value. They pass text on; the services do the checking."""

from typing import Any

from django import forms

from fieldforms.kinds import Choice, Clock, Day, Kind, Note, Rating, Real, Whole, YesNo


def _options(kind: Kind[Any]) -> list[tuple[str, str]] | None:
    if isinstance(kind, Rating):
        return [(str(n), f"{n} {label}") for n, (label, _) in enumerate(kind.steps, kind.low)]
    if isinstance(kind, Choice):
        return list(kind.labels.items())
    return [("true", "Yes"), ("false", "No")] if isinstance(kind, YesNo) else None


def widget_for(kind: Kind[Any], *, allow_blank: bool) -> forms.Widget:
    if options := _options(kind):
        return forms.Select(choices=[("", "—"), *options] if allow_blank else options)
    if isinstance(kind, Whole | Real):
        step = 1 if isinstance(kind, Whole) else "any"
        return forms.NumberInput({"min": kind.low, "max": kind.high, "step": step})
    if isinstance(kind, Day | Clock):
        return forms.TextInput({"type": kind.name})
    return forms.Textarea({"rows": 2}) if isinstance(kind, Note) else forms.TextInput()


def input_for(
    kind: Kind[Any], *, label: str, unit: str = "", help_text: str = "", allow_blank: bool = True
) -> forms.CharField:
    return forms.CharField(
        label=f"{label} ({unit})" if unit else label,
        help_text=help_text,
        required=False,
        widget=widget_for(kind, allow_blank=allow_blank),
    )
