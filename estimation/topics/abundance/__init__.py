"""The one estimate of escapement that a season adopts."""

from estimation.engine.parts import Parts

PARTS = Parts(analyses=("analysis",), pages=("pages",))
