"""The run-timing model, which fills long gaps, and its backtest."""

from estimation.engine.parts import Parts

PARTS = Parts(analyses=("backtest",), models=("model",), pages=("panels",), charts=("charts",))
