"""From captures of single fish to the marks, the fish examined and the recaptures among them."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from estimation.methods.estimates import Estimate, proportion


class Capture(NamedTuple):
    """One handling of one fish. None is unknown; lengths are all of one type."""

    event: str
    date: datetime.date | None
    site: str | None = None
    sex: str | None = None
    length: int | None = None
    # European, or a total age in years.
    age: str | None = None
    # In the spelling by which tags are matched.
    tag: str | None = None
    tag_present: bool | None = None
    secondary_mark: bool | None = None
    clip: str | None = None
    caught_before: bool = False
    released: bool = True
    # `clip` is a mark that a batch of fish share, given in place of a tag.
    batch: bool = False


class Examined(NamedTuple):
    fish: Capture
    marked: bool
    # Its marking, where a tag tells it.
    origin: Capture | None = None


@dataclass(frozen=True)
class Experiment:
    marks: list[Capture]
    examined: list[Examined]
    # How many captures needed each special treatment.
    treated: Counter[str] = field(default_factory=Counter)

    @property
    def recaptures(self) -> list[Examined]:
        return [each for each in self.examined if each.marked]

    @property
    def counts(self) -> tuple[int, int, int]:
        return len(self.marks), len(self.examined), len(self.recaptures)

    def split(self, group_of: Callable[[Capture], str | None]) -> dict[str, "Experiment"]:
        """An experiment for each group, such as a size class. A recapture goes with its marking.

        A fish of unknown group is left out of its event, marked or not: keeping only the marked
        ones, whose group the tag tells, would raise the marked share. For the same reason, a fish
        whose marking was left out counts as unmarked.
        """
        groups: dict[str, Experiment] = defaultdict(lambda: Experiment([], []))
        for mark in self.marks:
            if group := group_of(mark):
                groups[group].marks.append(mark)
        for each in self.examined:
            if not (group := group_of(each.fish)):
                continue
            if each.origin is None:
                groups[group].examined.append(each)
            elif at_marking := group_of(each.origin):
                groups[at_marking].examined.append(each)
            else:
                groups[group].examined.append(Examined(each.fish, False))
        return dict(groups)

    def tag_loss(self) -> Estimate | None:
        """The share of recaptures with no tag (Chena 1991, eq. 5–6), where a loss could be seen."""
        recaptures = [each.fish for each in self.recaptures]
        checked = any(each.fish.secondary_mark is not None for each in self.examined)
        if not (recaptures and checked and any(mark.tag for mark in self.marks)):
            return None
        lost = sum(not (fish.tag or fish.tag_present) for fish in recaptures)
        return proportion(lost, len(recaptures))


def first_captures(captures: Iterable[Capture]) -> list[Capture]:
    """Each fish once in each event. Captures must be in order of time."""
    firsts: dict[object, Capture] = {}
    for place, fish in enumerate(captures):
        key = (fish.event, fish.tag) if fish.tag else place
        if key in firsts:
            firsts[key] = filled_in(firsts[key], fish)
        elif not fish.caught_before:
            firsts[key] = fish
    return list(firsts.values())


def filled_in(fish: Capture, other: Capture) -> Capture:
    """The capture, with what only another capture of the same fish recorded."""
    return fish._replace(
        sex=fish.sex or other.sex, length=fish.length or other.length, age=fish.age or other.age
    )


def match(captures: Iterable[Capture]) -> Experiment:
    """Match recoveries to markings by tag, and by secondary mark where there is no tag."""
    entered = [fish for fish in captures if fish.event != "sample"]
    firsts = first_captures(entered)
    treated = Counter({"repeat": len(entered) - len(firsts)})
    marking = [fish for fish in firsts if fish.event == "marking"]
    dead = {f.tag for f in entered if f.event == "marking" and f.tag and not f.released}
    batch_marked = not any(fish.tag for fish in marking)
    marks = []
    for fish in marking:
        if not fish.released or fish.tag in dead:
            treated["not_released"] += 1
        elif fish.tag:
            marks.append(fish)
        elif (
            fish.secondary_mark
            or fish.tag_present
            or (batch_marked and fish.secondary_mark is None)
        ):
            marks.append(fish)
            treated["mark_without_number"] += not fish.batch
        else:
            treated["not_marked"] += 1
    by_tag = {mark.tag: mark for mark in marks if mark.tag}
    examined = []
    for fish in (fish for fish in firsts if fish.event == "recovery"):
        origin = by_tag.get(fish.tag or "")
        unread = bool(fish.tag_present and not fish.tag)
        marked = bool(origin or fish.secondary_mark or unread)
        if origin is None and fish.tag:
            treated["misread_tag" if marked else "unknown_tag"] += 1
        elif origin is None and marked and not fish.batch:
            treated["unread_tag" if unread else "lost_tag"] += 1
        examined.append(Examined(fish, marked, origin))
    return Experiment(marks, examined, +treated)
