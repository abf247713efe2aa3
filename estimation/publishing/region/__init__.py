"""Many rivers at once: the overview, as cards and as a table."""
