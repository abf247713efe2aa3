"""A document as one HTML file that needs no other, and holds no script."""

from base64 import b64encode
from typing import Any

from django.template.loader import render_to_string

from estimation.publishing.reports.pictures import pictures
from estimation.web.documents.blocks import Document, Figure


def html_context(document: Document) -> dict[str, Any]:
    """What `reports/body.html` needs."""
    drawn = iter(pictures([f.spec for f in document.figures], "svg"))
    blocks = [
        (block, b64encode(next(drawn)).decode() if isinstance(block, Figure) else "")
        for block in document.blocks
    ]
    return {"document": document, "blocks": blocks}


def as_html(document: Document) -> bytes:
    return render_to_string(
        "estimation/publishing/reports/file.html", html_context(document)
    ).encode()
