"""What a camp with no signal has reported by text message or by voice."""

from estimation.engine.parts import Parts

PARTS = Parts(analyses=("voice",), sources=("voice",), pages=("panel",), demo=("demo",))
