"""Mark-recapture experiments: the estimates, the tests behind them, and the choice."""

from estimation.engine.parts import Parts

PARTS = Parts(analyses=("analysis",), pages=("pages",), charts=("charts",), sections=("report",))
