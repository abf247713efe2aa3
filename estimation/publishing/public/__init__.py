"""A station's public page and feed."""
