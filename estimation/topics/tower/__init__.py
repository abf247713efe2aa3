"""Visual counts from a tower, expanded to the day."""

from estimation.engine.parts import Parts

PARTS = Parts(analyses=("analysis",), demo=("demo",), charts=("charts",))
