"""The names of Celery's queues. Each has workers of its own."""

# Daily estimates.
FAST_QUEUE = "fast"
# Imports, reports and other work that someone is waiting for, and that must wait for no fit.
FILES_QUEUE = "files"
# Model fits, slow analyses and backups.
SLOW_QUEUE = "slow"
