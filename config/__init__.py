# Loaded with the settings, so that every process sends its tasks to the same broker.
from config.celery import app as celery_app

__all__ = ["celery_app"]
__version__ = "0.1.0"
