"""The records that have a GPS fix, as GeoJSON (RFC 7946)."""

import json
from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet

from estimation.engine.results import Results
from estimation.publishing.exports.registry import Export, Order, Shelf, when_large
from fieldforms.definitions import FORMS, Form
from fieldforms.models import Season, State
from fieldforms.services.entries import in_field_order, read_entries, season_records

LOCATED_FORMS = [form for form in FORMS.values() if {"latitude", "longitude"} <= form.fields.keys()]


def _located(form: Form, season: Season) -> QuerySet[Any]:
    return season_records(form, season).filter(state=State.ACTIVE, latitude__isnull=False)


def _features(form: Form, season: Season) -> Iterator[dict[str, Any]]:
    for entry in read_entries(form, in_field_order(form, _located(form, season))):
        properties = {
            "form": form.name,
            "station": season.station.code,
            "season": season.year,
            "data_status": season.data_status,
            "record_id": str(entry.id),
        }
        for name, value in (entry.values | form.derive(entry.values, season)).items():
            # A GIS reads properties as columns, so a count by species takes one for each.
            if isinstance(value, dict):
                properties |= {f"{name}_{code}": count for code, count in value.items()}
            else:
                properties[name] = value
        point = [properties.pop("longitude"), properties.pop("latitude")]
        yield {
            "type": "Feature",
            "id": str(entry.id),
            "geometry": {"type": "Point", "coordinates": point},
            "properties": properties,
        }


def write_positions(order: Order) -> Iterator[bytes]:
    yield b'{"type": "FeatureCollection", "features": ['
    separator = "\n"
    for season in order.seasons:
        for form in LOCATED_FORMS:
            for feature in _features(form, season):
                yield (separator + json.dumps(feature, ensure_ascii=False)).encode()
                separator = ",\n"
    yield b"\n]}\n"


def _has_positions(results: Results) -> bool:
    return any(_located(form, results.season).exists() for form in LOCATED_FORMS)


EXPORTS = [
    Export(
        "positions",
        "GPS positions",
        "For a GIS: a point for each fish, set and survey that has a fix, with its fields.",
        write_positions,
        ("geojson",),
        Shelf.RECORDS,
        many_seasons=True,
        analyses=(),
        slow=when_large,
        applies=_has_positions,
    )
]
