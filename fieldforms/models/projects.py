from django.db import models

from fieldforms.models.stations import Station


class ProjectChoice(models.Model):
    """The kinds of project that a station was said to be. Its sites and records may add others."""

    station = models.OneToOneField(Station, models.CASCADE, related_name="project_choice")
    # Names from fieldforms.projects.
    chosen = models.JSONField(default=list)
    # Those that it is not, although it has their sites or records.
    declined = models.JSONField(default=list)

    def __str__(self) -> str:
        return f"{self.station}: {', '.join(self.chosen)}"
