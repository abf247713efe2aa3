from enum import IntEnum

from django.db import models


class Role(models.TextChoices):
    CREW = "crew", "Crew"
    MANAGER = "manager", "Manager"
    BIOLOGIST = "biologist", "Biologist"


class Need(IntEnum):
    """What an action asks of a station's member. Each level includes those below it."""

    READ = 1
    ENTER = 2
    MANAGE = 3  # review, configure, import, finalize and export


ALLOWANCE: dict[str, Need] = {
    Role.MANAGER: Need.READ,
    Role.CREW: Need.ENTER,
    Role.BIOLOGIST: Need.MANAGE,
}
