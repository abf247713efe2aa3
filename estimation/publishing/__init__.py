"""What leaves Upriver: exports, reports, the finished dataset, releases and the public page."""

from estimation.engine.parts import Parts

PARTS = Parts(
    pages=(
        "exports.pages",
        "package.pages",
        "releases.pages",
        "reports.pages",
        "labs.pages",
        "public.pages",
        "region.pages",
        "mail.pages",
    ),
    api=("exports.api",),
    exports=(
        "exports.catalog.logs",
        "exports.catalog.records",
        "exports.catalog.positions",
        "reports.exports",
        "labs.exports",
        "public.exports",
        "exports.catalog.results",
        "exports.catalog.whole_season",
    ),
    demo=("releases.demo",),
)
