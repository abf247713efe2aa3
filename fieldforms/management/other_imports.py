"""Lets another app add to `upriver import` something that is not a table layout."""

from argparse import ArgumentParser
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class OtherImport:
    help: str
    declare: Callable[[ArgumentParser], None]
    # Given the parsed options, and a way to tell the user something.
    run: Callable[[Mapping[str, Any], Callable[[str], None]], None]


OTHER_IMPORTS: dict[str, OtherImport] = {}
