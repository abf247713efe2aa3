"""The installation's own tasks."""

from celery import shared_task

from config.backup import daily
from config.celery import BACKUP_TASK, SLOW_QUEUE


@shared_task(name=BACKUP_TASK)
def check_backup() -> None:
    """Runs on the fast queue, so that the slow worker is started only when there is work."""
    if daily.is_due():
        make_backup.apply_async(queue=SLOW_QUEUE)


@shared_task(name="config.make_backup")
def make_backup() -> None:
    if daily.is_due():
        daily.make()
