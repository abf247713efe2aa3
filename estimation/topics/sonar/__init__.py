"""Sonar recordings and hand counts, told apart by species and expanded to the day."""

from estimation.engine.parts import Parts

PARTS = Parts(
    analyses=("analysis", "mixture_days"),
    sources=("source",),
    models=("species.length_means", "species.timing", "species.mixture"),
    pages=("pages",),
    charts=("charts", "species.charts"),
    sections=("report",),
    demo=("demo",),
)
