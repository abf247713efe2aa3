"""Lets another app add to the set-up that tablets pull, without this one importing it."""

from collections.abc import Callable
from typing import Any

from fieldforms.models import Season

# By key in the set-up. It is sent again only when settings or sites change, so a value may
# depend on nothing else.
SETUP_EXTRAS: dict[str, Callable[[Season], Any]] = {}
