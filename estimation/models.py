from django.conf import settings
from django.db import models

from fieldforms.models import Season, Station


class Result(models.Model):
    """The latest output of one analysis for one season. Only the engine writes it."""

    season = models.ForeignKey(Season, models.CASCADE, related_name="results", db_index=False)
    analysis = models.CharField(max_length=60)
    # The season's revision that the output came from; -1 until there is an output.
    revision = models.BigIntegerField(default=-1)
    computed_at = models.DateTimeField(null=True)
    # Hashes of what went in and of what came out.
    fingerprint = models.CharField(max_length=32, default="")
    digest = models.CharField(max_length=32, default="")
    tables = models.JSONField(default=dict)
    details = models.JSONField(default=dict)
    headlines = models.JSONField(default=list)
    # The latest run's failure, if it failed. The last good output stays.
    error = models.TextField(default="")
    failed_fingerprint = models.CharField(max_length=32, default="")
    failed_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["season", "analysis"], name="one_result")]

    def __str__(self) -> str:
        return f"{self.analysis} at revision {self.revision}"


class FitRun(models.Model):
    """One request to fit a season's models. Only `estimation.engine.bayesian.runs` writes it."""

    class State(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        FINISHED = "finished"
        INTERRUPTED = "interrupted"

    class Trigger(models.TextChoices):
        PAGE = "page"
        COMMAND = "command"
        DAILY = "daily"

    season = models.ForeignKey(Season, models.CASCADE, related_name="fit_runs")
    state = models.CharField(max_length=20, choices=State, default=State.QUEUED)
    trigger = models.CharField(max_length=20, choices=Trigger)
    author = models.CharField(max_length=150, default="")
    requested_at = models.DateTimeField()
    # The last sign of life, and the process that gave it.
    alive_at = models.DateTimeField()
    host = models.CharField(max_length=255, default="")
    pid = models.BigIntegerField(default=0)
    process_started = models.FloatField(default=0)
    step = models.CharField(max_length=200, default="")
    progress = models.FloatField(default=0)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["season"],
                condition=models.Q(state__in=["queued", "running"]),
                name="one_fit_run_at_a_time",
            )
        ]

    def __str__(self) -> str:
        return f"Fitting {self.season_id}: {self.state}"


class Fit(models.Model):
    """One attempt to fit one model. Only its acceptance is ever added to it."""

    class State(models.TextChoices):
        CONVERGED = "converged"
        NOT_CONVERGED = "not_converged"
        TOO_LITTLE_DATA = "too_little_data"
        # The season has no more use for a model that it once fitted.
        NOT_NEEDED = "not_needed"
        FAILED = "failed"

    season = models.ForeignKey(Season, models.CASCADE, related_name="fits")
    run = models.ForeignKey(FitRun, models.CASCADE, related_name="fits")
    model = models.CharField(max_length=60)
    species = models.CharField(max_length=60, default="")
    state = models.CharField(max_length=20, choices=State)
    message = models.TextField(default="")
    started_at = models.DateTimeField()
    seconds = models.FloatField(default=0)
    # The season's revision when the inputs were read, and their hash.
    revision = models.BigIntegerField()
    inputs = models.CharField(max_length=32, default="")
    # The sampler's seed and lengths, and the season's settings that bear on the model.
    sampling = models.JSONField(default=dict)
    settings = models.JSONField(default=dict)
    tries = models.SmallIntegerField(default=0)
    # Empty where it is infinite.
    r_hat = models.FloatField(null=True)
    ess = models.FloatField(null=True)
    divergences = models.IntegerField(null=True)
    output = models.JSONField(default=dict)
    accepted_at = models.DateTimeField(null=True)
    accepted_by = models.CharField(max_length=150, default="")
    accepted_because = models.TextField(default="")

    def __str__(self) -> str:
        return f"{self.model} at revision {self.revision}: {self.state}"


class FitInputs(models.Model):
    """What a season's models would be fitted to now. A fit with another hash is stale."""

    season = models.OneToOneField(Season, models.CASCADE, related_name="fit_inputs")
    # The season's revision, and a hash of all the revisions that were looked at.
    revision = models.BigIntegerField()
    stamp = models.CharField(max_length=32)
    # By "model:species": the inputs' hash, or why there are too few. Absent if not needed.
    hashes = models.JSONField(default=dict)
    lacking = models.JSONField(default=dict)

    def __str__(self) -> str:
        return f"Model inputs of {self.season_id}"


class PreparedExport(models.Model):
    """A slow export, made by a worker and kept until the season changes or a day has passed."""

    season = models.ForeignKey(Season, models.CASCADE, related_name="+")
    # A hash of what was asked for, and of the state of the seasons at the time.
    key = models.CharField(max_length=32, unique=True)
    order = models.JSONField()
    requested_at = models.DateTimeField()
    content = models.BinaryField(null=True)
    error = models.TextField(default="")

    def __str__(self) -> str:
        return f"Export {self.key}"


class Subscription(models.Model):
    """The news of their rivers that one person has asked for by mail."""

    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    time_zone = models.CharField(max_length=60)
    # Both are empty for someone who wants no digest.
    digest_hour = models.SmallIntegerField(null=True)
    next_digest_at = models.DateTimeField(null=True)
    alerts = models.JSONField(default=list)
    # Not those chosen, so that a station is in from the day that they join it.
    left_out = models.ManyToManyField(Station, related_name="+")

    def __str__(self) -> str:
        return f"Mail for {self.user}"


class Watch(models.Model):
    """What a season's alerts have already told."""

    season = models.OneToOneField(Season, models.CASCADE, related_name="+")
    # The season's, when it was last looked at. Another means that a backup has been restored.
    epoch = models.UUIDField()
    version = models.IntegerField(default=0)
    # By "alert:species": which occasion was told, and when.
    told = models.JSONField(default=dict)

    def __str__(self) -> str:
        return f"Alerts of {self.season_id}"
