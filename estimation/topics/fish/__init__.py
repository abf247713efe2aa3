"""Sampled fish, as the topics that use them load them."""

from estimation.engine.parts import Parts

PARTS = Parts()
