"""The names that an analysis may give as `inputs`, and the check that holds analyses to them."""

from collections.abc import Collection, Iterator
from difflib import get_close_matches
from typing import Any

from django.core import checks

from estimation.engine import registry
from estimation.engine.registry import Analysis
from fieldforms.definitions import FORMS
from fieldforms.models.past_series import SeriesKind

ALWAYS_INPUTS = ("protocol", "station")
_declared = {*ALWAYS_INPUTS, *SeriesKind.values, "review", "release"}


def declare_input(name: str) -> str:
    """Make known a name that is given to `mark_changed`, and return it."""
    _declared.add(name)
    return name


def check_analyses(**options: Any) -> list[checks.CheckMessage]:
    """A misspelt name would leave an analysis unaware of changes, serving old numbers as fresh."""
    installed = registry.analyses()
    return [fault for each in installed.values() for fault in _faults(each, installed)]


def _faults(analysis: Analysis, installed: Collection[str]) -> Iterator[checks.CheckMessage]:
    for option in ("reads", "feeds", "across"):
        for name in getattr(analysis, option):
            if name not in installed:
                yield checks.Error(
                    f"The {analysis.name} analysis has “{name}” in `{option}`, "
                    "and there is no such analysis.",
                    hint=_suggestion(name, installed) or f"There are: {', '.join(installed)}.",
                    id="estimation.E001",
                )
    known = {*FORMS, *_declared}
    for name in analysis.inputs:
        if name in known:
            continue
        message = f"The {analysis.name} analysis has “{name}” in `inputs`, which is no known input."
        own = "If it is a name given to mark_changed, pass it to declare_input."
        if suggestion := _suggestion(name, known):
            yield checks.Error(message, hint=f"{suggestion} {own}", id="estimation.E002")
        else:
            # It may be an add-on's own, and add-ons need not declare theirs.
            yield checks.Warning(message, hint=own, id="estimation.W001")


def _suggestion(name: str, known: Collection[str]) -> str:
    close = get_close_matches(name, sorted(known), n=1, cutoff=0.75)
    return f"Did you mean “{close[0]}”?" if close else ""
