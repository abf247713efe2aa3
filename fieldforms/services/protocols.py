"""Changing a season's settings."""

from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any

from django.utils import timezone

from fieldforms.checks.engine import recheck_season
from fieldforms.errors import Refused
from fieldforms.kinds import is_blank, shown
from fieldforms.models import ProtocolChange, Season
from fieldforms.protocol.groups import all_groups, all_settings, effective_protocol
from fieldforms.protocol.season import SeasonSettings
from fieldforms.services.changes import Actor
from fieldforms.services.length_sharing import check_length_river
from fieldforms.services.partners import check_partner
from fieldforms.services.revisions import locked, publish, require_open


def change_protocol(
    *, season: Season, actor: Actor, settings: Mapping[str, Any], reason: str = ""
) -> dict[str, Any]:
    """Set the given settings, all or none; a blank goes back to the default.

    Returns those whose value changed.
    """
    cleaned = _clean(settings)
    with locked(season):
        before = effective_protocol(season)
        changed = {name: value for name, value in cleaned.items() if value != before[name]}
        if not changed:
            return {}
        require_open(season)
        if partner := changed.get("partner_station"):
            check_partner(season=season, actor=actor, code=partner)
        if river := changed.get("length_river"):
            check_length_river(season=season, actor=actor, name=river)
        protocol = season.protocol | changed
        _check_whole(protocol, season.year)
        season.protocol = protocol
        season.revision += 1
        season.save(update_fields=["protocol"])
        ProtocolChange.objects.create(
            season=season,
            revision=season.revision,
            at=timezone.now(),
            before={name: before[name] for name in changed},
            after=changed,
            reason=reason,
            **actor.signature(),
        )
        recheck_season(season)
        publish(season, ["protocol"])
    return changed


def add_species(*, season: Season, actor: Actor, species: list[str]) -> None:
    with locked(season):
        listed = [*SeasonSettings.of(season).species, *species]
        change_protocol(season=season, actor=actor, settings={"species": listed})


def _clean(settings: Mapping[str, Any]) -> dict[str, Any]:
    known = all_settings()
    cleaned, causes = {}, {}
    for name, raw in settings.items():
        if name not in known:
            guess = "".join(f" Did you mean {n}?" for n in get_close_matches(name, known, 1))
            causes[shown(name).strip("“”")] = f"There is no such setting.{guess}"
            continue
        try:
            cleaned[name] = known[name].default if is_blank(raw) else known[name].kind.clean(raw)
        except ValueError as error:
            causes[name] = str(error)
    if causes:
        raise Refused(causes)
    return cleaned


def _check_whole(protocol: Mapping[str, Any], year: int) -> None:
    causes: dict[str, str] = {}
    for group in all_groups():
        causes |= group.read(protocol).contradictions()
    dates = SeasonSettings.read(protocol)
    # A winter run may start in the year before its season's, or end in the year after.
    for name, day in (("first_day", dates.first_day), ("last_day", dates.last_day)):
        if day and abs(day.year - year) > 1:
            causes[name] = f"{day} is too far from the {year} season."
    if causes:
        raise Refused(causes)
