"""Where an installation keeps its state."""

import os
from pathlib import Path

from platformdirs import user_data_path


def find_home() -> Path:
    """`UPRIVER_HOME`, or the user's data folder."""
    chosen = os.environ.get("UPRIVER_HOME")
    home = Path(chosen).expanduser() if chosen else user_data_path("upriver", appauthor=False)
    return home.resolve()


def switch_to_demo_home() -> None:
    """Keep this process and its children away from real data. Call before the settings load."""
    home = find_home()
    home.mkdir(mode=0o700, parents=True, exist_ok=True)
    os.environ["UPRIVER_HOME"] = str(home / "demo")
    os.environ["UPRIVER_DAILY_BACKUPS"] = "0"
    for name in ("DATABASE_URL", "CELERY_BROKER_URL", "UPRIVER_BEHIND_PROXY", "EMAIL_URL"):
        os.environ.pop(name, None)
