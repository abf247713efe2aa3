"""A topic's part of the season report, and the list of them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache

from estimation.engine.parts import modules_of
from estimation.web.documents.blocks import Document
from estimation.web.documents.subject import Subject
from fieldforms.models import Season
from fieldforms.protocol.groups import Group


@dataclass(frozen=True)
class Section:
    """A part of the results. A topic lists its `SECTIONS`."""

    title: str
    order: int
    # Whether the species has anything for it.
    applies: Callable[[Subject], object]
    write: Callable[[Document, Subject], None]
    methods: Callable[[Season], str]
    settings: tuple[type[Group], ...] = ()
    # A sentence or two for the summary.
    summary: Callable[[Subject], str] = lambda subject: ""
    # Whether the daily update carries those sentences too.
    in_update: bool = False
    # Groups that only some seasons use.
    more_settings: Callable[[Season], Iterable[type[Group]]] = lambda season: ()


@cache
def sections() -> list[Section]:
    modules = modules_of("sections")
    return sorted((s for module in modules for s in module.SECTIONS), key=lambda s: s.order)
