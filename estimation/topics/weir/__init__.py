"""Counts of every fish, at a weir or on video, and daily totals that were worked out elsewhere."""

from estimation.engine.parts import Parts

PARTS = Parts(
    analyses=("analysis",), sources=("source", "other_source"), charts=("charts",), demo=("demo",)
)
