"""Stations, records and their history. Import a form's model from its own module."""

from fieldforms.models.history import Conflict, Flag, ProtocolChange, Receipt, Source, Version
from fieldforms.models.records import Record, State
from fieldforms.models.stations import Membership, Season, Site, SiteKind, Station
from fieldforms.models.tokens import EnrolmentCode, Token

__all__ = [
    "Conflict",
    "EnrolmentCode",
    "Flag",
    "Membership",
    "ProtocolChange",
    "Receipt",
    "Record",
    "Season",
    "Site",
    "SiteKind",
    "Source",
    "State",
    "Station",
    "Token",
    "Version",
]
