"""How much of its period a count stands for. The tablet's checks/counts.js has the same rule."""

# A count of less than this share of its period is kept, but not used.
LEAST_SHARE = 0.5


def share_watched(minutes_watched: float | None, period_minutes: float) -> float:
    """A blank means the whole period."""
    return 1.0 if minutes_watched is None else minutes_watched / period_minutes


def is_too_short(minutes_watched: float | None, period_minutes: float) -> bool:
    return share_watched(minutes_watched, period_minutes) < LEAST_SHARE
