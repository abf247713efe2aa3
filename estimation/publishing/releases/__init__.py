"""Finalizing a season: the checklist, its numbered releases, and reopening."""
