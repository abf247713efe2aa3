"""What a mail says, and its two spellings: plain text and HTML."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from email.header import Header
from typing import NamedTuple

from django.conf import settings
from django.template.loader import render_to_string

LINE_WIDTH = 72
# The pages' colours, as ink and ground. Mail readers load no style sheet.
TONES = {
    "good": ("#1b6b3c", "#e4f4e9"),
    "warn": ("#7a5200", "#fdf3d8"),
    "bad": ("#a32a1c", "#fdeae6"),
    "": ("#0b4f5c", "#e3f1f2"),
}


class Link(NamedTuple):
    label: str
    path: str

    @property
    def url(self) -> str:
        return f"{settings.UPRIVER_URL}{self.path}"


@dataclass(frozen=True)
class Figure:
    """A number that the reader looks for first, with its verdict and what lies behind it."""

    label: str
    value: str
    verdict: str
    tone: str = ""
    lines: Sequence[str] = ()

    @property
    def colours(self) -> tuple[str, str]:
        return TONES[self.tone]


@dataclass(frozen=True)
class Section:
    heading: str = ""
    warnings: Sequence[str] = ()
    lines: Sequence[str] = ()
    figures: Sequence[Figure] = ()
    link: Link | None = None


@dataclass(frozen=True)
class Content:
    subject: str
    sections: Sequence[Section]

    @property
    def subject_header(self) -> str:
        subject = one_line(self.subject)
        if "=?" in subject:
            # A mail reader would take it for an encoded word, and show other text.
            return " ".join(Header(subject, "utf-8", header_name="Subject").encode().split())
        return subject

    def as_text(self, footer: Sequence[Link] = ()) -> str:
        parts = [_wrapped(self.subject), *map(_section_text, self.sections)]
        if footer:
            parts.append("\n".join(["-- ", *map(_link_text, footer)]))
        return "\n\n".join(parts) + "\n"

    def as_html(self, footer: Sequence[Link] = (), *, as_page: bool = False) -> str:
        """On a page, links stay at whatever address the reader has reached Upriver by."""
        site = "" if as_page else settings.UPRIVER_URL
        context = {"content": self, "footer": footer, "site": site}
        return render_to_string("mail/letter.html", context)


def one_line(text: str) -> str:
    """So that a name can start no header or paragraph, and can steer no terminal."""
    return " ".join("".join(each if each.isprintable() else " " for each in text).split())


def _wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(
        one_line(text),
        LINE_WIDTH,
        initial_indent=indent,
        subsequent_indent=" " * len(indent),
        break_on_hyphens=False,
        break_long_words=False,
    )


def _link_text(link: Link) -> str:
    return f"{one_line(link.label)}:\n{link.url}"


def _section_text(section: Section) -> str:
    top = []
    if heading := one_line(section.heading):
        top += [heading, "=" * min(len(heading), LINE_WIDTH)]
    top += [_wrapped(warning, "! ") for warning in section.warnings]
    top += [_wrapped(line) for line in section.lines]
    paragraphs = ["\n".join(top), *map(_figure_text, section.figures)]
    if section.link:
        paragraphs.append(_link_text(section.link))
    return "\n\n".join(filter(None, paragraphs))


def _figure_text(figure: Figure) -> str:
    first = _wrapped(f"{figure.label}: {figure.value}. {figure.verdict}.")
    return "\n".join([first, *(_wrapped(line, "- ") for line in figure.lines)])
