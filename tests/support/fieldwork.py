"""Entering a field record in a line."""

from fieldforms.definitions import FORMS
from fieldforms.services.changes import COMMAND_LINE
from fieldforms.services.writing import save_record


def save(season, form, **values):
    """Of Chinook, unless the values say otherwise."""
    species = {"species": "chinook"} if "species" in FORMS[form].fields else {}
    return save_record(season=season, actor=COMMAND_LINE, form=FORMS[form], values=species | values)
