"""An agency's whole run year, across stations. RMIS removes whatever a submission leaves out."""

import datetime
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from estimation.engine.tables import Row
from estimation.publishing.labs import lists, rmis, rmis_format
from estimation.publishing.labs.rmis import Problem
from estimation.web.wording import plural
from fieldforms.access import Access, season_url, stations_of
from fieldforms.fish_kinds import RMIS_SPECIES
from fieldforms.models import Season, State
from fieldforms.models.cwt import CwtHead, CwtRecovery
from fieldforms.protocol.rmis import RmisSettings
from fieldforms.roles import Role

REPLACES = (
    "A submission replaces the agency's whole run year: RMIS removes every record that it leaves "
    "out."
)


@dataclass
class Submission:
    agency: str
    # The number of recoveries from each season.
    seasons: dict[Season, int] = field(default_factory=dict)
    # How many of the agency's stations the user may not export.
    closed: int = 0
    # Seasons that have heads, and name no agency.
    unnamed: list[Season] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)


def agency_of(season: Season) -> str:
    return (RmisSettings.of(season).rmis_reporting_agency or "").upper()


def reach(season: Season, access: Access | None) -> Submission:
    """The seasons of the submission, without their rows. The command line has no `access`."""
    found = Submission(agency_of(season))
    year = Season.objects.filter(year=season.year).select_related("station")
    permitted = year
    if access:
        managed = access.user.memberships.filter(role=Role.BIOLOGIST).values("station")
        permitted = year.filter(
            station__in=stations_of(access.user, access.token).filter(pk__in=managed)
        )
    open_to_user = set(permitted)
    for each in year.order_by("station__code"):
        agency = agency_of(each)
        if each == season or (agency and agency == found.agency):
            if each in open_to_user:
                found.seasons[each] = 0
            else:
                found.closed += 1
        elif not agency and each in open_to_user and CwtHead.counting(each).exists():
            found.unnamed.append(each)
    return found


def warnings(found: Submission) -> Iterator[str]:
    yield (
        f"{REPLACES} This file holds {', '.join(str(each.station) for each in found.seasons)}. "
        "If the agency has other recoveries, send it to whoever submits them, or first import the "
        "agency's RMIS download."
    )
    if found.closed:
        yield (
            f"It leaves out {plural(found.closed, 'station')} of {found.agency} where you are not "
            "a biologist. Sent as it is, it would remove their records."
        )
    for season in found.unnamed:
        yield f"It leaves out {season}, which has heads but names no reporting agency."


def gather(season: Season, access: Access | None, version: str) -> Submission:
    """Every station's heads, and then the agency's imported recoveries that no head stands for."""
    found, today = reach(season, access), season.station.now().date()
    if not found.agency:
        url = f"{season_url('settings', season)}#id_rmis_reporting_agency"
        cause = "Set “Reporting agency” (rmis_reporting_agency) in the season's settings."
        found.problems.append(Problem(str(season), "reporting_agency", cause, url))
        return found
    sent: dict[str, tuple[Season, Row]] = {}
    for each in found.seasons:
        rows, problems = rmis.recoveries(each, lists.heads(each), today, version)
        found.problems += [replace(one, heads=f"{each.station}: {one.heads}") for one in problems]
        for row in rows:
            if row["reporting_agency"].upper() == found.agency:
                _add(found, sent, each, row, season_url("labs", each))
    with_heads = _heads_ever(list(found.seasons))
    for each in found.seasons:
        known = CwtRecovery.counting(each).filter(reporting_agency__iexact=found.agency)
        for stored in known.order_by("entry_order").values():
            key = rmis.identity(stored["recovery_id"], stored["recovery_date"], stored["species"])
            row = _as_imported(stored, each, today, version)
            # Two stations may have imported one download.
            if key in with_heads or sent.get(row["recovery_id"], (None, None))[1] == row:
                continue
            url = season_url("record", each, route=CwtRecovery.form.route, id=stored["id"])
            name = f"{each.station}: Recovery {row['recovery_id']}"
            faults = rmis_format.faults(row).items()
            found.problems += [Problem(name, *fault, url) for fault in faults]
            _add(found, sent, each, row, url)
    return found


def _add(
    found: Submission, sent: dict[str, tuple[Season, Row]], season: Season, row: Row, url: str
) -> None:
    if (number := row["recovery_id"]) in sent:
        other, first = sent[number]
        cause = (
            f"{other.station} has a recovery of {first['recovery_date']} with this id, which must "
            "be unique in the agency's run year. Correct or void one of them."
        )
        found.problems.append(Problem(f"{season.station}: {number}", "recovery_id", cause, url))
        return
    sent[number] = season, row
    found.rows.append(row)
    found.seasons[season] += 1


def _heads_ever(seasons: list[Season]) -> set[tuple[str, str, str]]:
    """Voided ones too: voiding a head takes its recovery out of RMIS."""
    heads = CwtHead.objects.filter(season__in=seasons, state__in=(State.ACTIVE, State.VOIDED))
    return {
        rmis.identity(cinch, f"{date:%Y%m%d}", species)
        for cinch, date, species in heads.values_list("cinch", "date", "species")
    }


def _as_imported(
    stored: Mapping[str, Any], season: Season, today: datetime.date, version: str
) -> Row:
    row = {name: stored[name] for name in CwtRecovery.form.fields} | {
        "record_code": "R",
        "submission_date": f"{today:%Y%m%d}",
        "species": RMIS_SPECIES.get(stored["species"]),
        "run_year": season.year,
    }
    return rmis_format.in_version(row, version)
