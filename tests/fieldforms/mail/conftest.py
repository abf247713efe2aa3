from tests.support.post_office import post_office, time_passes

__all__ = ["post_office", "time_passes"]
