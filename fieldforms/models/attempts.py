from django.db import models


class Attempt(models.Model):
    """A try at a secret: a recent wrong one, or an account's last right one from an address."""

    class Secret(models.TextChoices):
        PASSWORD = "password"
        CODE = "code"
        FIRST_RUN = "first_run"
        # A request for a link to a new password. Each counts as wrong.
        FORGOTTEN = "forgotten"

    secret = models.CharField(max_length=10, choices=Secret)
    # Both are keyed hashes: people type passwords into the username box.
    account = models.CharField(max_length=64, db_index=True)
    address = models.CharField(max_length=64, db_index=True)
    right = models.BooleanField(default=False)
    at = models.DateTimeField(db_index=True)

    def __str__(self) -> str:
        return f"Attempt at {self.at}"
