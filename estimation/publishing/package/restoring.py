"""Puts a package's season back, with its history, all or nothing.

The records are rebuilt from the edit history, not entered anew, so that each keeps its id, its
versions and their authors. The record tables must then agree with what was rebuilt.
"""

import uuid
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from django.contrib.auth.models import User
from django.db import DataError, IntegrityError, transaction
from django.utils import timezone

from estimation.engine.tables import Row
from estimation.models import Result
from estimation.publishing.exports.catalog.records import BY_FORM
from estimation.publishing.exports.orders import path_in_package
from estimation.publishing.exports.registry import Order
from estimation.publishing.exports.tabular import Source as TableSource
from estimation.publishing.package import context, logs
from estimation.publishing.package.photos import restore_photos
from estimation.publishing.package.reading import Package
from estimation.publishing.releases.lifecycle import RELEASE, stored_file
from fieldforms.definitions import FORMS, Form, Values
from fieldforms.errors import Refused
from fieldforms.kinds import AtSite, Text, shown
from fieldforms.models import Season, Site, Source, Station, Version
from fieldforms.models.releases import Release
from fieldforms.models.stations import Stage
from fieldforms.protocol.groups import all_groups, all_settings
from fieldforms.roles import Role
from fieldforms.services import stations
from fieldforms.services.aside.storing import store_whole
from fieldforms.services.aside.work import Work
from fieldforms.services.changes import Actor, Entry
from fieldforms.services.length_sharing import would_expose
from fieldforms.services.partners import check_partner
from fieldforms.services.revisions import locked, mark_changed
from fieldforms.services.sonar_banks import excuse_later_banks
from fieldforms.services.writing import restore_history


@dataclass(frozen=True)
class Restored:
    season: Season
    notes: list[str]


@contextmanager
def _reading(package: Package, place: str) -> Iterator[None]:
    """Whatever is wrong with a package's contents becomes a refusal that names the place."""
    try:
        yield
    except IntegrityError:
        raise Refused(
            f"{package.name}: {place} holds records that are here already, under another "
            "station, or holds one twice. Nothing was imported."
        ) from None
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError, DataError) as error:
        cause = f"{error} is missing or unknown" if isinstance(error, KeyError) else str(error)
        raise Refused(f"{package.name}: {place} cannot be read: {cause[:200]}") from None


def restore(
    *,
    package: Package,
    code: str | None = None,
    user: User | None = None,
    dry_run: bool = False,
    before_commit: Callable[[Restored], None] = lambda done: None,
) -> Restored:
    """Into a season with no records. `code` names the station, in place of the package's code."""

    def run(_: Callable[[], None], keep: Callable[[Restored], None]) -> Restored:
        done = _restore(package, code, user, dry_run)
        if not dry_run:
            keep(done)
        return done

    work = Work(transaction.atomic(run), before_commit, restores_history=True)
    return store_whole(work, large=True)


def _restore(package: Package, code: str | None, user: User | None, dry_run: bool) -> Restored:
    about = package.about
    with transaction.atomic():
        with _reading(package, "datapackage.json"):
            station = _station(about["station"], code, user)
            season = stations.find_season(station, int(about["year"]), create=True)
            inputs = [Text(60).clean(name) for name in about["inputs"]]
        with locked(season):
            _clear(season)
            sites = _sites(package, station)
            notes = list(_settings(package, season, user))
            notes.insert(0, _records(package, season, sites))
            for log in (logs.SETTING_CHANGES, logs.FLAGS, logs.CONFLICTS):
                _copy(package, season, log)
            with _reading(package, "datapackage.json"):
                _take_revision(season, int(about["revision"]))
                _take_last_entry(season)
                notes += _release(package, season, user)
            notes += _context(package, season, user)
            notes += restore_photos(package, season)
            mark_changed(season, *inputs, "protocol", "station", RELEASE)
            excuse_later_banks(season, known=package.site_codes())
            _check_record_tables(package, season)
        if not station.memberships.exists():
            notes.append(f"The station {station.code} has no members yet. Add them under Set-up.")
        transaction.set_rollback(dry_run)
    return Restored(season, notes)


def _station(given: dict[str, Any], code: str | None, user: User | None) -> Station:
    code = (code or given["code"]).lower()
    station = Station.objects.filter(code=code).first()
    if station is None and (user is None or user.is_superuser):
        name, zone = given["name"], given["time_zone"]
        return stations.create_station(code=code, name=name, time_zone=zone, by=user)
    if station and (not user or station.memberships.filter(user=user, role=Role.BIOLOGIST)):
        return station
    raise Refused(
        f"You are not a biologist at a station {shown(code)}. Name one of your own, or ask an "
        "administrator to import the package as a new station."
    )


def _clear(season: Season) -> None:
    if season.last_release or Version.objects.filter(season=season).exists():
        raise Refused(f"{season} has records already. A package goes only into an empty season.")
    Result.objects.filter(season=season).delete()
    season.fit_runs.all().delete()
    season.stage = Stage.OPEN
    season.save(update_fields=["stage"])


def _take_revision(season: Season, revision: int) -> None:
    season.revision = max(season.revision, revision)
    # A tablet that has pulled the empty season must start again.
    season.epoch = uuid.uuid4()
    season.save(update_fields=["revision", "epoch"])


def _take_last_entry(season: Season) -> None:
    by_crews = [name for name, form in FORMS.items() if form.on_tablet]
    entries = Version.objects.filter(season=season, form__in=by_crews)
    season.last_entry_at = entries.values_list("at", flat=True).last()
    season.save(update_fields=["last_entry_at"])


def _rows(package: Package, log: logs.Log) -> Iterator[tuple[str, Row]]:
    path = f"season/{log.table.name}.csv"
    for number, cells in enumerate(package.rows(path), 2):
        with _reading(package, place := f"{path}, row {number}"):
            row = log.read(cells)
        yield place, row


def _sites(package: Package, station: Station) -> dict[str, Site]:
    sites = {site.code: site for site in station.sites.all()}
    for _, row in _rows(package, logs.SITES):
        if row["code"] not in sites:
            sites[row["code"]] = stations.create_site(station=station, **row)
        elif sites[row["code"]].kind != row["kind"]:
            raise Refused(f"The site {row['code']} of {station} is not a {row['kind']} here.")
    return sites


def _settings(package: Package, season: Season, user: User | None) -> Iterator[str]:
    known, protocol = all_settings(), {}
    for row in package.rows("season/settings.csv"):
        with _reading(package, f"season/settings.csv, {shown(row.get('name'))}"):
            name, value = row["name"], logs.read_json(row["value"])
            if name not in known:
                yield f"This Upriver has no setting {shown(name)}, so it was left out."
            # A default that has changed since the package was made keeps its old value.
            elif row["chosen"] == "true" or value != known[name].default:
                protocol[name] = (
                    known[name].default if value is None else known[name].kind.clean(value)
                )
    if user and (partner := protocol.get("partner_station")):
        try:
            check_partner(season=season, actor=Actor(Source.IMPORT, user), code=partner)
        except Refused:
            del protocol["partner_station"]
            yield f"You are not a biologist of the partner station {shown(partner)}: it was unset."
    river = protocol.get("length_river")
    if user and river and would_expose(station=season.station, user=user, name=river):
        del protocol["length_river"]
        yield f"The lengths of {shown(river)} here are not yours to use: that river was unset."
    for group in all_groups():
        if causes := group.read(protocol).contradictions():
            raise Refused(causes)
    season.protocol = protocol
    season.save(update_fields=["protocol"])


def _records(package: Package, season: Season, sites: dict[str, Site]) -> str:
    def versions() -> Iterator[tuple[Entry, Row]]:
        numbers: Counter[tuple[Form, uuid.UUID]] = Counter()
        for place, row in _rows(package, logs.EDITS):
            with _reading(package, place):
                form, record_id = FORMS[row["form"]], row["record_id"]
                values = _values(form, row["values"], sites)
                numbers[form, record_id] += 1
                if row["number"] != numbers[form, record_id]:
                    raise ValueError("an earlier version of the record is missing")
            yield Entry(form, record_id, values, row["state"], row["number"], row["revision"]), row

    with _reading(package, "season/edits.csv"):
        records, edits = restore_history(season=season, versions=versions())
    return f"{season}: {records:,} records, from {edits:,} edits."


def _values(form: Form, stored: Values, sites: dict[str, Site]) -> Values:
    values = form.blank()
    for name, raw in stored.items():
        kind = form.fields[name].kind
        values[name] = kind.clean(raw)
        if isinstance(kind, AtSite) and sites[values[name]].kind not in kind.site_kinds:
            raise ValueError(f"{shown(raw)} is not a site for {name}")
    for name, field in form.fields.items():
        if field.required and values[name] is None:
            raise KeyError(name)
    return values


def _copy(package: Package, season: Season, log: logs.Log) -> None:
    rows = [row for _, row in _rows(package, log)]
    with _reading(package, f"season/{log.table.name}.csv"):
        if unknown := {row["form"] for row in rows if row.get("form")} - FORMS.keys():
            raise KeyError(min(unknown))
        log.model.objects.bulk_create([log.model(season=season, **row) for row in rows], 500)


def _release(package: Package, season: Season, user: User | None) -> Iterator[str]:
    """A release is kept with its bytes, so that the next one has its number and its changes."""
    if not (given := package.about["release"]):
        return
    names = ("number", "revision", "at", "author", "note")
    now = timezone.now()
    release = Release.objects.create(
        season=season,
        **{name: logs.stored_value(Release._meta.get_field(name), given[name]) for name in names},
        outstanding=[Text(5000).clean(item) for item in given["outstanding"]],
        built_at=now,
        reopened_at=now,
        reopened_by=user.get_username() if user else "",
        reopened_because=f"Imported from {package.name}",
    )
    if release.number < 1:
        raise ValueError("the release has no number")
    stored_file(release, "package", "zip", package.content).save()
    season.last_release = release.number
    season.save(update_fields=["last_release"])
    yield f"The package is kept as release {release.number}. The season is open."


def _context(package: Package, season: Season, user: User | None) -> Iterator[str]:
    with _reading(package, path := "context/history.json"):
        code = package.about["station"]["code"]
        yield from context.restore_history(season, package.json(path), code, user)
    with _reading(package, path := "context/other-seasons.json"):
        yield from context.restore_other_seasons(season.station, package.json(path))
    with _reading(package, path := "context/fits.json"):
        yield from context.restore_fits(season, package.json(path))


def _check_record_tables(package: Package, season: Season) -> None:
    for form, export in BY_FORM.items():
        assert isinstance(export.produce, TableSource)
        table, rows = export.produce.read(Order(export, [season], "csv"))
        # A derived value may be worked out differently by now.
        derived = tuple(each.name for each in form.derived)
        columns = [
            name
            for name in table.names[: table.names.index("record_state")]
            if name in form.fields or not name.startswith(derived)
        ]
        ours = {row["record_id"]: row for row in rows}
        path = path_in_package(export)
        # In the file's order, since databases sort text differently.
        ids = [row.get("record_id") for row in package.rows(path, optional=True)]
        if sorted(map(str, ids)) != sorted(ours) or not package.agrees(
            path, map(ours.__getitem__, ids), columns
        ):
            raise Refused(
                f"{package.name}: {path} does not agree with the edit history. Import the package "
                "as it was exported, and correct its records afterwards."
            )
