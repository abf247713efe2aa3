"""Which of a station's sonar banks a season needs.

The records cannot tell a bank that was added later from one that went unreported, and a site has
no date. So a season is told of each later bank, in a setting, at the time that it is added.
"""

from collections.abc import Collection

from fieldforms.models import Season, Site, SiteKind
from fieldforms.models.sonar import SonarCount, SonarRecording
from fieldforms.protocol.sonar import SonarSettings
from fieldforms.services.changes import COMMAND_LINE
from fieldforms.services.protocols import change_protocol
from fieldforms.services.revisions import locked


def banks_of(season: Season, *, expected: Collection[str] = ()) -> list[Site]:
    """The banks that a block must have, once those `expected` have reported."""
    banks, settings = _banks(season), SonarSettings.of(season)
    wanted = _names(settings.sonar_banks)
    chosen = [bank for bank in banks if _is_named(bank, wanted)]
    # With a misspelt bank left out, part of the river would pass for all of it.
    if wanted and len(chosen) == len(wanted):
        return chosen
    later = _names(settings.sonar_later_banks)
    return [
        bank
        for bank in banks
        if not _is_named(bank, later) or bank.code in expected or has_reported(season, bank)
    ]


def has_reported(season: Season, bank: Site) -> bool:
    forms = (SonarRecording, SonarCount)
    return any(form.counting(season).filter(site=bank).exists() for form in forms)


def excuse_later_banks(season: Season, *, known: Collection[str]) -> None:
    """Keep an open season's sonar as it was when its station had only the sites `known`."""
    with locked(season):
        banks = _banks(season)
        later = {bank.code for bank in banks if bank.code not in known}
        if later and season.is_open and any(has_reported(season, bank) for bank in banks):
            listed = _names(SonarSettings.of(season).sonar_later_banks) | later
            change_protocol(
                season=season,
                actor=COMMAND_LINE,
                settings={"sonar_later_banks": ", ".join(sorted(listed))},
                reason="Set by Upriver: the station gained a sonar bank after this season.",
            )


def excuse_earlier_seasons(new_bank: Site) -> None:
    station = new_bank.station
    known = set(station.sites.exclude(pk=new_bank.pk).values_list("code", flat=True))
    # The bank is for this year, or for a season that has been set up ahead.
    year = max([station.now().year, *station.seasons.values_list("year", flat=True)])
    # Every season is locked, in key order, as the caller is about to do.
    for season in station.seasons.order_by("pk"):
        with locked(season):
            if season.year < year:
                excuse_later_banks(season, known=known)


def _banks(season: Season) -> list[Site]:
    return list(season.station.sites.filter(kind=SiteKind.SONAR_BANK))


def _names(listed: str | None) -> set[str]:
    return {name.strip().lower() for name in (listed or "").split(",")} - {""}


def _is_named(bank: Site, names: set[str]) -> bool:
    return bool(names & {bank.code, bank.name.lower()})
