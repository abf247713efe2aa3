"""Reads the Markdown in docs/ into pages and their sections.

A page is named by its path without the suffix, such as `methods/tower`. A README takes its folder's
name, so the contents page is "". Pages change only with an upgrade, so each is read once.
"""

import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from pathlib import Path
from urllib.parse import urlsplit

from django.conf import settings
from markdown_it import MarkdownIt
from markdown_it.token import Token
from PIL import Image

# Markup in a page is shown as text, never passed on.
_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")
_TEXT = ("text", "code_inline")


@dataclass(frozen=True)
class Section:
    """A heading and what follows it, up to the next heading of any level."""

    anchor: str
    heading: str
    level: int
    html: str
    text: str
    # The names of the pages that it links to.
    links: tuple[str, ...]


@dataclass(frozen=True)
class Page:
    name: str
    sections: tuple[Section, ...]

    @property
    def title(self) -> str:
        return self.sections[0].heading

    @property
    def url(self) -> str:
        return address(self.name)


def folder() -> Path:
    return Path(settings.ASSET_ROOT) / "docs"


def address(place: str) -> str:
    """Where `crews` or `crews#photos` is served."""
    name, mark, anchor = place.partition("#")
    return posixpath.join("/help", name, "") + mark + anchor


@cache
def sources() -> dict[str, str]:
    """Each page's file, by the page's name."""
    files = sorted(file.relative_to(folder()).as_posix() for file in folder().rglob("*.md"))
    return {_page_name(file): file for file in files}


@cache
def read_page(name: str, *, pictures: bool = True) -> Page:
    file = sources()[name]
    tokens = _MARKDOWN.parse((folder() / file).read_text(encoding="utf-8"))
    if not pictures:
        tokens = _without_pictures(tokens)
    starts = [index for index, token in enumerate(tokens) if token.type == "heading_open"]
    sections: list[Section] = []
    for start, end in pairwise([*starts, len(tokens)]):
        taken = {section.anchor for section in sections}
        sections.append(_section(tokens[start:end], file, taken))
    return Page(name, tuple(sections))


def contents() -> list[tuple[str, list[Page]]]:
    """The headings of the contents page, each with the pages that it lists."""
    return [
        (section.heading, [read_page(name) for name in dict.fromkeys(section.links)])
        for section in read_page("").sections[1:]
    ]


def _page_name(file: str) -> str:
    return file.removesuffix(".md").removesuffix("README").rstrip("/")


def _section(tokens: list[Token], file: str, taken: set[str]) -> Section:
    heading = "".join(_words(tokens[1:2])).strip()
    anchor = _anchor(heading, taken)
    tokens[0].attrSet("id", anchor)
    links = []
    for token in (child for each in tokens for child in each.children or []):
        if token.type == "image":
            _place_picture(token, file)
        elif token.type == "link_open" and (linked := _point_link(token, file)) is not None:
            links.append(linked)
    # What is wider than a phone scrolls by itself, and a keyboard must be able to reach it.
    html = (
        _MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {})
        .replace("<table>", '<div class="table-wrap" tabindex="0"><table>')
        .replace("</table>", "</table></div>")
        .replace("<pre>", '<pre tabindex="0">')
    )
    text = " ".join("".join(_words(tokens[3:])).split())
    return Section(anchor, heading, int(tokens[0].tag[1]), html, text, tuple(links))


def _anchor(heading: str, taken: set[str]) -> str:
    """As code hosts make it, so that one link serves there and here."""
    plain = re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")
    anchor, repeats = plain, 0
    while anchor in taken:
        repeats += 1
        anchor = f"{plain}-{repeats}"
    return anchor


def _words(tokens: list[Token]) -> Iterator[str]:
    for token in tokens:
        if token.type == "inline":
            for child in token.children or []:
                yield child.content if child.type in _TEXT else " " if "break" in child.type else ""
        elif token.type in ("fence", "code_block"):
            yield token.content
        elif token.type in ("td_close", "th_close"):
            yield " ·"
        else:
            yield " "


def _beside(file: str, relative: str) -> str:
    return posixpath.normpath(posixpath.join(posixpath.dirname(file), relative))


def _point_link(link: Token, file: str) -> str | None:
    """Point a link between files at the page that is served, and return that page's name."""
    target = urlsplit(str(link.attrs["href"]))
    if target.scheme:
        return None
    name = _page_name(_beside(file, target.path) if target.path else file)
    if name not in sources():
        # A file of the checkout, which an installation does not have.
        del link.attrs["href"]
        return None
    link.attrSet("href", address(f"{name}#{target.fragment}" if target.fragment else name))
    return name


def _place_picture(image: Token, file: str) -> None:
    """With its size known, a picture cannot push away the heading that a link led to."""
    path = _beside(file, str(image.attrs["src"]))
    with Image.open(folder() / path) as picture:
        image.attrs |= {"src": f"/help/{path}", "width": picture.width, "height": picture.height}


def _without_pictures(tokens: list[Token]) -> list[Token]:
    """Pictures stand in paragraphs of their own, which are three tokens each."""
    dropped = {
        index + offset
        for index, token in enumerate(tokens)
        if any(child.type == "image" for child in token.children or [])
        for offset in (-1, 0, 1)
    }
    return [token for index, token in enumerate(tokens) if index not in dropped]
