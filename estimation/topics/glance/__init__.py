"""A season in a few figures, for lists of many rivers."""

from estimation.engine.parts import Parts

PARTS = Parts(analyses=("analysis",))
