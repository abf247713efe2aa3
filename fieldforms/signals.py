from django.dispatch import Signal

# Sent after commit, with `season_id`, `revision` and `epoch`.
season_changed = Signal()
