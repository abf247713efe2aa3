"""Catch, effort and tags at the set net."""

from estimation.engine.parts import Parts

PARTS = Parts(
    analyses=("analysis",),
    pages=("pages",),
    charts=("charts",),
    sections=("report",),
    demo=("demo",),
)
