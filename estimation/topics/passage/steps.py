"""Arithmetic retold step by step, so that it can be checked."""

from collections.abc import Sequence
from dataclasses import dataclass

from estimation.engine.tables import Row
from estimation.methods.expansion import Design
from estimation.web.wording import number


@dataclass(frozen=True)
class Shift:
    """A complete shift, as it enters a day's expansion."""

    shift: int
    count: float
    periods: int
    estimate: float
    s2: float


@dataclass(frozen=True)
class Step:
    title: str
    working: str
    result: str
    # In the ADF&G operational plan for the Chena and Salcha rivers (2019).
    equation: str


def figure(value: float | None) -> str:
    return number(value, 2).removesuffix(".00")


def expansion_steps(day: Row, shifts: Sequence[Shift], design: Design) -> list[Step]:
    if not shifts:
        return []
    M, H, h = figure(design.possible_periods), design.shifts, len(shifts)
    steps = [
        Step(
            f"Shift {shift.shift}",
            f"{figure(shift.count)} fish × {M} possible periods ÷ {shift.periods} counted",
            figure(shift.estimate),
            "1",
        )
        for shift in shifts
    ]
    added = " + ".join(figure(shift.estimate) for shift in shifts)
    working = f"({added}) ÷ {h} complete × {H} shifts in a day"
    steps.append(Step("The day", working, figure(day["estimate"]), "2, 3"))
    if day["variance"] is None:
        return steps
    mean = day["estimate"] / H
    s1 = sum((shift.estimate - mean) ** 2 for shift in shifts) / max(h - 1, 1)
    terms = " + ".join(
        f"(1 − {shift.periods}/{M}) × {M}² × {number(shift.s2, 4)} ÷ {shift.periods}"
        for shift in shifts
    )
    between, within = figure(day["between_shifts"]), figure(day["within_shifts"])
    return [
        *steps,
        Step(
            "Variance between shifts", f"(1 − {h}/{H}) × {H}² × {figure(s1)} ÷ {h}", between, "5–7"
        ),
        Step("Variance within shifts", f"{H}/{h} × [{terms}]", within, "4, 6, 8"),
        Step("Variance", f"{between} + {within}", figure(day["variance"]), "6"),
    ]
