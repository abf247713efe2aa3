"""Messages that name the command's flags, with the page's fields in their place."""

import re
import shlex
from collections.abc import Mapping
from typing import Any

from fieldforms.importers.layout import Layout
from fieldforms.importers.page_forms import CREATE
from fieldforms.importers.preview_form import IGNORED, READ_AS, ROWS

_ARGUMENT = r"""(?:'[^']*'(?:"'"'[^']*')*|[^\s;,]*[^\s;,.])"""
_FLAG = re.compile(rf"(?<=[ (])--([a-z-]+)(?: ({_ARGUMENT})((?: or --\1 [\w-]+)*))?")
# A flag is often followed by the rest of its sentence, and not by a value.
_PROSE = {"and", "or", "to", "with", "instead", "only", "as", "NAME", "LAYOUT"}


def in_page_words(message: str, layout: Layout) -> str:
    labels = {option.flag: option.label for option in layout.all_options} | {"--create": CREATE}

    def field(found: re.Match[str]) -> str:
        flag, value = f"--{found[1]}", found[2] or ""
        if flag == "--read-as":
            return f"“{READ_AS}” below"
        if flag not in labels and flag != "--column":
            return found[0]
        if value in _PROSE or not value or found[3]:
            return f"“{labels.get(flag, READ_AS)}” under Options" + (
                f" {value}" if value.islower() and not found[3] else ""
            )
        return _with_value(flag, labels.get(flag, ""), value)

    return _FLAG.sub(field, message) if "--" in message else message


def _with_value(flag: str, label: str, spelled: str) -> str:
    try:
        value = " ".join(shlex.split(spelled))
    except ValueError:
        value = spelled
    name, _, heading = value.partition("=")
    if flag == "--column":
        return f"“{name}” under Columns" if heading else "“Not read” under Columns"
    if flag == "--ignore":
        return f"“{IGNORED}” under Columns"
    if flag == "--where":
        return f"“{ROWS}” or “{label}”"
    return f"“{label}” under Options ({value})"


def report_in_page_words(report: Mapping[str, Any], layout: Layout) -> dict[str, Any]:
    notes = [
        note
        | {"title": in_page_words(note["title"], layout)}
        | {"items": [in_page_words(item, layout) for item in note["items"]]}
        for note in report["notes"]
    ]
    return {**report, "notes": notes}
