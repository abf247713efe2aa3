"""The manual's links lead somewhere, and the Python that it names is there."""

import pkgutil
import re
from pathlib import Path

import pytest

pytestmark = pytest.mark.one_stack
ROOT = Path(__file__).parents[1]
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")]
# The add-on that the page itself is writing.
EXAMPLES = ("fieldforms.models.water", "estimation.analyses.water")


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text(encoding="utf-8"))
    return {re.sub(r"[^\w\- ]", "", each.lower()).replace(" ", "-") for each in headings}


def test_every_link_in_the_manual_leads_to_a_page_and_its_heading():
    broken = []
    for page in PAGES:
        for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text(encoding="utf-8")):
            name, _, anchor = link.partition("#")
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {link}")
    assert not broken


def test_the_public_python_surface_imports():
    text = (ROOT / "docs" / "extending.md").read_text(encoding="utf-8")
    names = re.findall(r"`((?:estimation|fieldforms)(?:\.\w+)+)", text)
    for module, imported in re.findall(r"(?m)^from (\S+) import (.*)", text):
        names += [f"{module}.{name}" for name in imported.split(", ") if module not in EXAMPLES]
    assert len(names) > 40
    for name in names:
        pkgutil.resolve_name(name)
