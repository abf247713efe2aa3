"""The lists for the labs, and the RMIS file, as downloads."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from estimation.engine.results import Results
from estimation.engine.tables import Row, Table
from estimation.publishing.exports.registry import Export, Option, Order
from estimation.publishing.exports.tabular import Source, table_export
from estimation.publishing.labs import lists, rmis, rmis_format, submission
from estimation.publishing.reports.exports import DOCUMENT_FORMATS, written
from estimation.web.documents.blocks import Document
from fieldforms.errors import Refused
from fieldforms.kinds import YesNo
from fieldforms.models import Season
from fieldforms.models.asl import Fish
from fieldforms.models.cwt import CwtHead

PENDING = Option("pending", "yes for only those that the lab has not reported on")
VERSION = Option("format_version", "of an RMIS file: 5.0, the default, or 4.1")
NAMED_PROBLEMS = 10
ONE_STATION = (
    f"{submission.REPLACES} This file holds one station's heads, so sent alone it would remove the "
    "other stations' records. rmis-submission holds them all."
)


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
            return written(printed(order.season, list(source.read(order)[1])), order)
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


def _version(order: Order) -> str:
    return rmis_format.clean_version(order.options.get(VERSION.name, rmis_format.CURRENT))


def _recoveries(order: Order) -> Iterable[bytes]:
    season, version = order.season, _version(order)
    today = season.station.now().date()
    return _rmis_file(*rmis.recoveries(season, lists.heads(season), today, version), version)


def _submission(order: Order) -> Iterable[bytes]:
    found = submission.gather(order.season, order.access, version := _version(order))
    if not (found.rows or found.problems):
        raise Refused(f"{found.agency} has no recoveries of {order.season.year} here.")
    return _rmis_file(found.rows, found.problems, version)


def _rmis_file(rows: list[Row], problems: list[rmis.Problem], version: str) -> Iterable[bytes]:
    if problems:
        lines = ["The file would break RMIS's rules. Export → Heads and scales links to each."]
        lines += map(str, problems[:NAMED_PROBLEMS])
        if len(problems) > NAMED_PROBLEMS:
            lines.append(f"And {len(problems) - NAMED_PROBLEMS:,} more.")
        raise Refused("\n".join(lines))
    return [rmis_format.write(rows, version)]


EXPORTS = [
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
        options=(VERSION,),
        warnings=lambda order: [ONE_STATION],
    ),
    Export(
        "rmis-submission",
        "RMIS submission",
        "The agency's whole run year, from every station that reports under its name.",
        _submission,
        ("csv",),
        options=(VERSION,),
        analyses=(),
        applies=_has_heads,
        page="labs",
        marked=False,
        order=41,
        warnings=lambda order: submission.warnings(submission.reach(order.season, order.access)),
    ),
]
