"""Escapement from the area under the curve of repeated surveys."""

from estimation.engine.parts import Parts

PARTS = Parts(
    analyses=("analysis",),
    pages=("pages",),
    charts=("charts",),
    sections=("report",),
    demo=("demo",),
)
