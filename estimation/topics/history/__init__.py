"""A station's past: imported years joined with what its own seasons keep for later ones."""

from estimation.engine.parts import Parts

PARTS = Parts(
    analyses=("kept_days", "kept_marks", "kept_lengths"), pages=("pages",), demo=("demo",)
)
