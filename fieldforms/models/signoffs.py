from fieldforms.definitions import field_form, optional, required
from fieldforms.kinds import Day, Note, Text
from fieldforms.models.records import Record
from fieldforms.roles import Need


@field_form("day_signoff", "Day sign-off", slot=("date",), need=Need.MANAGE, on_tablet=False)
class DaySignoff(Record):
    """A biologist's word that a day's records have been looked over."""

    date = required("Date", Day())
    fingerprint = required(
        "Fingerprint", Text(64), help="Of the records as signed; a later change no longer matches."
    )
    note = optional("Note", Note())
