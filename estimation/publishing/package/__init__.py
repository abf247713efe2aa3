"""The finished dataset: a Frictionless Data Package, written and read."""
