"""The season report and the daily update, as downloads."""

from collections.abc import Callable

from estimation.engine.results import Results
from estimation.publishing.exports.registry import SPECIES, Export, Order
from estimation.publishing.reports.html import as_html
from estimation.publishing.reports.season import season_report
from estimation.publishing.reports.update import daily_update
from estimation.web.documents.blocks import Document
from fieldforms.roles import Need

DOCUMENT_FORMATS = ("html", "docx")


def written(document: Document, order: Order) -> list[bytes]:
    if order.format == "html":
        return [as_html(document)]
    # Imported here, so that a process which writes no Word file never loads the library.
    from estimation.publishing.reports.word import as_word

    return [as_word(document)]


def _document(write: Callable[[Results, str | None], Document]) -> Callable[[Order], list[bytes]]:
    return lambda order: written(write(order.results, order.options.get("species")), order)


EXPORTS = [
    Export(
        "report",
        "Season report",
        "A summary, methods, numbered tables and figures, data quality and settings: "
        "to print, or to edit in Word.",
        _document(season_report),
        DOCUMENT_FORMATS,
        options=(SPECIES,),
        slow=lambda order: True,
        in_release=True,
        order=10,
    ),
    Export(
        "daily-update",
        "Daily update",
        "One page for managers: where the run stands, the latest days, and how current they are.",
        _document(daily_update),
        DOCUMENT_FORMATS,
        options=(SPECIES,),
        need=Need.READ,
        page="daily-update",
        order=20,
    ),
]
