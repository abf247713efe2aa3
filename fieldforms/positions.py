"""Where a record was made: the fields of a GPS fix, for any form that takes one."""

from django.db import models

from fieldforms.definitions import Values, optional
from fieldforms.kinds import Real

POSITION_FIELDS = ("latitude", "longitude", "gps_accuracy")
# The sixth decimal of a degree is about 0.1 m.
DEGREE_DECIMALS = 6
Measure = models.Field[float | None, float | None]


def latitude_field() -> Measure:
    kind = Real(-90, 90, DEGREE_DECIMALS)
    return optional("Latitude", kind, unit="°", help="Decimal degrees, WGS 84.")


def longitude_field() -> Measure:
    kind = Real(-180, 180, DEGREE_DECIMALS)
    return optional("Longitude", kind, unit="°", help="Decimal degrees. West is negative.")


def accuracy_field() -> Measure:
    return optional(
        "GPS accuracy", Real(0, 1_000_000), unit="m", help="The radius that the device reported."
    )


def incomplete_position(values: Values) -> dict[str, str]:
    """Why the fields given are only part of a fix, by field."""
    if all(values.get(name) is None for name in POSITION_FIELDS):
        return {}
    cause = "A position needs both a latitude and a longitude."
    return {name: cause for name in ("latitude", "longitude") if values.get(name) is None}
