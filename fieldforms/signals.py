from django.dispatch import Signal

# Sent after commit, with `season_id` and `revision`.
season_changed = Signal()
