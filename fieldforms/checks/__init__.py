"""Data-quality rules. They flag what is unlikely, and never block a save."""
