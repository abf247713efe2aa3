"""The finished dataset and the season workbook."""

from estimation.publishing.exports.registry import Export, Shelf, when_large
from estimation.publishing.exports.workbook import write_workbook
from estimation.publishing.package.writing import write_package

EXPORTS = [
    Export(
        "package",
        "Finished dataset",
        "For an archive: records, results, the data map, settings, methods and edit history, "
        "as a Frictionless Data Package.",
        write_package,
        ("zip",),
        Shelf.DATASET,
        slow=when_large,
        in_release=True,
        order=0,
    ),
    Export(
        "workbook",
        "Season workbook",
        "Every result and record table as a sheet, and tower counts by shift and period.",
        write_workbook,
        ("xlsx",),
        Shelf.DATASET,
        slow=when_large,
        in_release=True,
        order=1,
    ),
]
