"""Daily passage: each day's estimate, chosen among the sources of counts, and their sum."""

from estimation.engine.parts import Parts

PARTS = Parts(
    analyses=("analysis",),
    pages=("panels", "day_page"),
    charts=("charts",),
    sections=("report",),
    demo=("demo",),
)
