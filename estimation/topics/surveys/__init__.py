"""Foot, aerial and boat surveys, and the factor that expands their index."""

from estimation.engine.parts import Parts

PARTS = Parts(
    analyses=("counts", "analysis", "finished_run"),
    pages=("pages",),
    charts=("charts",),
    sections=("report",),
    demo=("demo",),
)
