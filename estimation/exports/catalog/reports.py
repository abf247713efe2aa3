"""The season report, the daily update, the lists for the labs, and two exchange formats."""

import json
from collections.abc import Callable, Iterable
from dataclasses import replace

from estimation.engine.results import Results
from estimation.engine.tables import Row, Table
from estimation.exports.registry import SPECIES, Export, Option, Order
from estimation.exports.tabular import Source, table_export
from estimation.exports.writers import write_csv
from estimation.reports import lists, public, rmis
from estimation.reports.html import as_html
from estimation.reports.season import season_report
from estimation.reports.update import daily_update
from estimation.web.documents.blocks import Document
from estimation.web.documents.subject import subjects
from fieldforms.errors import Refused
from fieldforms.kinds import YesNo
from fieldforms.models import Season
from fieldforms.models.asl import Fish
from fieldforms.models.cwt import CwtHead
from fieldforms.roles import Need

DOCUMENT_FORMATS = ("html", "docx")
PENDING = Option("pending", "yes for only those that the lab has not reported on")
NAMED_PROBLEMS = 10


def _written(document: Document, order: Order) -> list[bytes]:
    if order.format == "html":
        return [as_html(document)]
    # Imported here, so that a process which writes no Word file never loads the library.
    from estimation.reports.word import as_word

    return [as_word(document)]


def _document(write: Callable[[Results, str | None], Document]) -> Callable[[Order], list[bytes]]:
    return lambda order: _written(write(order.results, order.options.get("species")), order)


def _lab_list(
    table: Table,
    rows: Callable[[Season], list[Row]],
    printed: Callable[[Season, list[Row]], Document],
    applies: Callable[[Results], bool],
) -> Export:
    """A table like any other, which can also be printed."""

    def chosen(results: Results, order: Order) -> list[Row]:
        try:
            pending = YesNo().clean(order.options.get(PENDING.name, "no"))
        except ValueError as error:
            raise Refused({PENDING.name: str(error)}) from None
        return [row for row in rows(results.season) if not pending or lists.awaits_lab(row)]

    source = Source(table, chosen, options=(PENDING,))

    def produce(order: Order) -> Iterable[bytes]:
        if order.format in DOCUMENT_FORMATS:
            return _written(printed(order.season, list(source.read(order)[1])), order)
        # Whole, so that a refusal comes before the first byte is sent.
        return list(source(order))

    plain = table_export(source, analyses=(), applies=applies, many_seasons=False, order=30)
    return replace(
        plain,
        produce=produce,
        page="labs",
        formats=(*plain.formats, *DOCUMENT_FORMATS),
        slow=lambda order: order.format == "docx" or plain.slow(order),
    )


def _has_heads(results: Results) -> bool:
    season = results.season
    return CwtHead.counting(season).exists() or Fish.counting(season).exclude(cinch=None).exists()


def _recoveries(order: Order) -> Iterable[bytes]:
    season, heads = order.season, lists.heads(order.season)
    rows, problems = rmis.recoveries(season, heads, season.station.now().date())
    if problems:
        more = len(problems) - NAMED_PROBLEMS
        lines = [
            "The RMIS file lacks required fields. Export → Heads and scales links to each.",
            *map(str, problems[:NAMED_PROBLEMS]),
            *[f"And {more:,} more."] * (more > 0),
        ]
        raise Refused("\n".join(lines))
    return write_csv(rmis.RECOVERIES, rows)


def _fish_counts(order: Order) -> list[bytes]:
    wanted = [each.species for each in subjects(order.results, order.options.get("species"))]
    days = {s: own for s, own in public.public_days(order.results).items() if s in wanted}
    choice = order.season.station.public_choices.first()
    content = public.fish_counts(order.season, days, choice.location_id if choice else None)
    return [json.dumps(content, ensure_ascii=False).encode(), b"\n"]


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
    _lab_list(
        lists.HEAD_SHIPMENT,
        lambda season: [head.row for head in lists.heads(season)],
        lists.head_list,
        _has_heads,
    ),
    _lab_list(
        lists.SCALE_CARDS,
        lists.scale_rows,
        lists.scale_list,
        lambda results: Fish.counting(results.season).exclude(card=None).exists(),
    ),
    Export(
        rmis.RECOVERIES.name,
        rmis.RECOVERIES.title,
        rmis.RECOVERIES.description,
        _recoveries,
        ("csv",),
        analyses=(),
        applies=_has_heads,
        page="labs",
        marked=False,
        order=40,
    ),
    Export(
        "fish-counts",
        "Fish Counts",
        "The finished days in ADF&G's Fish Counts layout, as the public feed would give them.",
        _fish_counts,
        ("json",),
        options=(SPECIES,),
        need=Need.READ,
        analyses=("daily",),
        applies=lambda results: bool(public.public_days(results)),
        order=45,
    ),
]
