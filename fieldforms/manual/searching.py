"""Finds the sections of the manual that hold the words asked for."""

import math
import re
from dataclasses import dataclass

from django.utils.html import format_html
from django.utils.safestring import SafeString, mark_safe

from fieldforms.manual.reading import Page, Section, contents, read_page, sources

MOST_WORDS = 12
MOST_HITS = 30
EXCERPT_LENGTH = 220
# People ask in questions, whose small words say nothing of the subject.
_FILLERS = re.compile(
    r"a|an|and|are|can|do|does|for|how|i|in|is|it|my|not|of|on|should|the|to|we|what|when|where"
    r"|why|will|with"
)
_ENDING = re.compile(r"(?<=\w{3})(ies|ing|ed|es|(?<!s)s|e|y)$")


@dataclass(frozen=True)
class Hit:
    page: Page
    section: Section
    excerpt: SafeString


def search(query: str) -> list[Hit]:
    """The sections that hold every word, the best first."""
    words = _patterns(query)
    if not words:
        return []
    pages = _pages_in_order()
    # The contents put the guides before the reference, and most who search want a guide.
    scored = [
        (score / (1 + place / len(pages)), page, section)
        for place, page in enumerate(pages)
        for section in page.sections
        if (score := _score(page, section, words))
    ]
    scored.sort(key=lambda found: -found[0])
    any_word = re.compile(f"({'|'.join(word.pattern for word in words)})", re.IGNORECASE)
    return [
        Hit(page, section, _excerpt(section.text, any_word))
        for _, page, section in scored[:MOST_HITS]
    ]


def _patterns(query: str) -> list[re.Pattern[str]]:
    """A word matches any that starts with its stem, so `finalizing` finds `finalize`."""
    typed = re.findall(r"\w+", query.lower())[:MOST_WORDS]
    telling = [word for word in typed if not _FILLERS.fullmatch(word)] or typed
    return [re.compile(rf"\b{_stem(word)}\w*", re.IGNORECASE) for word in telling]


def _stem(word: str) -> str:
    # "Tagging" must find "tag", and "enroll" must find "enrol".
    return re.sub(r"(?<=\w\w)([a-z])\1$", r"\1", _ENDING.sub("", word))


def _pages_in_order() -> list[Page]:
    listed = [page.name for _, pages in contents() for page in pages]
    return [read_page(name) for name in dict.fromkeys([*listed, *sources()]) if name]


def _score(page: Page, section: Section, words: list[re.Pattern[str]]) -> float:
    """Zero unless every word is there. A heading counts for more than any number of mentions."""
    scores = [
        5 * bool(word.search(section.heading)) + math.log1p(len(word.findall(section.text)))
        for word in words
    ]
    in_title = [bool(word.search(page.title)) for word in words]
    if not any(scores) or not all(map(any, zip(scores, in_title, strict=True))):
        return 0
    return sum(scores) + sum(in_title)


def _excerpt(text: str, any_word: re.Pattern[str]) -> SafeString:
    first = any_word.search(text)
    start = text.rfind(" ", 0, max(0, first.start() - 60)) + 1 if first else 0
    end = text.find(" ", start + EXCERPT_LENGTH)
    shown = text[start:] if end < 0 else f"{text[start:end]} …"
    # Splitting on a group puts the matches at the odd places.
    pieces = any_word.split(f"… {shown}" if start else shown)
    marked = [
        format_html("<mark>{}</mark>" if index % 2 else "{}", piece)
        for index, piece in enumerate(pieces)
    ]
    return mark_safe("".join(marked))
