"""Messages that name the command's flags, with the page's fields in their place."""

import re
import shlex
from collections.abc import Mapping
from typing import Any

from fieldforms.importers.layout import READING_OPTIONS, SELECTING_OPTIONS, Layout
from fieldforms.importers.page_forms import CREATE
from fieldforms.importers.preview_form import IGNORED, READ_AS, ROWS
from fieldforms.kinds import Choice

_ARGUMENT = r"""(?:'[^']*'(?:"'"'[^']*')*|[^\s;,]*[^\s;,.])"""
# What may follow a flag that is given no value.
_PROSE = r"(?:and|or|to|with|instead|only|as)\b"
_FLAG = re.compile(rf"(?<=[ (])(--[a-z-]+)(?: (?!{_PROSE})({_ARGUMENT})((?: or \1 [\w-]+)*))?")
_SELDOM_NEEDED = {option.flag for option in (*READING_OPTIONS, *SELECTING_OPTIONS)}


def in_page_words(message: str, layout: Layout) -> str:
    if "--" not in message:
        return message
    labels = {option.flag: option.label for option in layout.all_options} | {"--create": CREATE}
    menus = {each.flag: each.kind for each in layout.all_options if isinstance(each.kind, Choice)}

    def field(found: re.Match[str]) -> str:
        flag, value, has_alternatives = found[1], _unquoted(found[2] or ""), bool(found[3])
        name, _, heading = value.partition("=")
        if flag == "--column":
            return f"“{name if heading else 'Not read'}” under Columns"
        if flag == "--ignore":
            return f"“{IGNORED}” under Columns"
        if flag == "--read-as":
            return f"“{READ_AS}”"
        if flag not in labels:
            return found[0]
        if flag == "--where":
            return f"“{ROWS}” (or “{labels[flag]}”)"
        place = f"“{labels[flag]}” under {'More options' if flag in _SELDOM_NEEDED else 'Options'}"
        is_telling = value and not value.isupper() and not has_alternatives
        if flag in menus:
            value = menus[flag].labels.get(value, value)
        return f"{place}, set to “{value}”" if is_telling else place

    return _FLAG.sub(field, message).replace(" with nothing after it", "")


def _unquoted(spelled: str) -> str:
    try:
        return " ".join(shlex.split(spelled))
    except ValueError:
        return spelled


def report_in_page_words(report: Mapping[str, Any], layout: Layout) -> dict[str, Any]:
    notes = [
        note
        | {"title": in_page_words(note["title"], layout)}
        | {"items": [in_page_words(item, layout) for item in note["items"]]}
        for note in report["notes"]
    ]
    return {**report, "notes": notes}
