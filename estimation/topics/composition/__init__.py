"""The run by age, sex and length, and its eggs."""

from estimation.engine.parts import Parts

PARTS = Parts(
    analyses=("analysis",),
    pages=("pages",),
    charts=("charts",),
    sections=("report",),
    demo=("demo", "weir_demo"),
)
