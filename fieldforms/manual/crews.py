"""The crews' part of the manual, for the tablet and for the tower wall."""

import json
from functools import cache

from fieldforms.manual.places import CREW_PAGES, SCREENS, WALL_SHEET
from fieldforms.manual.reading import Section, read_page


def wall_sheet() -> list[Section]:
    sections = {each.anchor: each for each in read_page("crews", pictures=False).sections}
    return [sections[anchor] for anchor in WALL_SHEET]


@cache
def tablet_guide() -> bytes:
    """What static/tablet/screens/guide.js shows. Pictures would more than double the app."""
    pages = [read_page(name, pictures=False) for name in CREW_PAGES]
    guide = {
        "pages": {
            page.name: {"title": page.title, "html": "".join(each.html for each in page.sections)}
            for page in pages
        },
        "screens": SCREENS,
    }
    return json.dumps(guide, ensure_ascii=False).encode()
