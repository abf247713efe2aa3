"""Checks the options that a user gave against those that a layout declares."""

from collections.abc import Mapping
from typing import Any

from fieldforms.errors import Refused
from fieldforms.importers.layout import Layout
from fieldforms.kinds import is_blank


def clean_options(layout: Layout, given: Mapping[str, Any]) -> dict[str, Any]:
    options = {name: given[name] for name in layout.scope.value}
    options["create"] = bool(given.get("create"))
    options["columns"] = dict(given.get("columns") or {})
    for option in layout.all_options:
        raw = given.get(option.name)
        listed = raw if isinstance(raw, list | tuple) else [raw]
        try:
            values = [option.kind.clean(value) for value in listed if not is_blank(value)]
        except ValueError as error:
            raise Refused({option.name: str(error)}) from None
        if option.required and not values:
            raise Refused({option.name: f"{option.label} is required. Give it with {option.flag}."})
        if len(values) > 1 and not option.many:
            raise Refused({option.name: f"Give {option.flag} only once."})
        options[option.name] = values if option.many else next(iter(values), None)
    return options
