"""Sample sizes, progress toward the objectives, and the call for an experiment."""

from estimation.engine.parts import Parts

PARTS = Parts(analyses=("objectives", "fallback"), pages=("pages",))
