"""Visual counts from a tower, expanded to the day."""

from estimation.engine.parts import Parts

PARTS = Parts(
    analyses=("analysis", "kept_counts"), sources=("source",), demo=("demo",), charts=("charts",)
)
