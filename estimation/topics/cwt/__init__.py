"""Coded wire tags: marked fractions by brood, strays, and tag ages."""

from estimation.engine.parts import Parts

PARTS = Parts(
    analyses=("analysis", "returns"), pages=("pages",), charts=("charts",), sections=("report",)
)
