"""The record of a season's Bayesian fits, and the Models page that starts them."""

from estimation.engine.parts import Parts

PARTS = Parts(analyses=("analysis",), pages=("pages",), sections=("report",))
