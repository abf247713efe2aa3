"""Walks the URL table, over a season that has markup in every place that takes text."""

import os
import re
from itertools import product
from uuid import uuid4

from django.contrib.auth.models import User
from django.urls import URLResolver, get_resolver
from django.utils import timezone
from lxml import html

from estimation.engine import recomputing
from estimation.models import Fit, FitRun
from estimation.publishing.exports.registry import exports
from estimation.web import drawing
from fieldforms import kinds
from fieldforms.definitions import FORMS
from fieldforms.importers.drafts import confirm_draft, start_draft
from fieldforms.importers.files import Upload
from fieldforms.importers.layout import all_layouts
from fieldforms.models import SiteKind, Source, Token
from fieldforms.models.imports import Draft
from fieldforms.models.publishing import PublicChoice
from fieldforms.protocol.groups import all_settings
from fieldforms.services import stations
from fieldforms.services.accounts import issue_token
from fieldforms.services.changes import Actor, Change, Status
from fieldforms.services.protocols import change_protocol
from fieldforms.services.writing import apply_changes
from fieldforms.sheets import all_sheets

# Set to a number such as 8 for a longer run by hand.
EFFORT = int(os.environ.get("UPRIVER_TEST_EFFORT", "1"))
# A formula to a spreadsheet. Unescaped, it makes an element x-y or an attribute x-z.
MARKUP = "=<x-y>\"x-z ' x-z ></textarea></title><x-y>&amp;{{1}}"
DAY = "2025-07-14"
_BY_NAME = {"tag_code": "041234", "age": "1.3", "targets": "700 450", "recovery_date": "20250714"}


def walk(patterns, prefix=""):
    for pattern in patterns:
        route = prefix + str(pattern.pattern)
        if isinstance(pattern, URLResolver):
            yield from walk(pattern.url_patterns, route)
        else:
            yield route


ROUTES = list(walk(get_resolver().url_patterns))


def typed(field, day=DAY):
    """A value that the field takes: markup if it is text. None leaves it blank."""
    kind = field.kind
    if field.name in _BY_NAME:
        return _BY_NAME[field.name]
    if type(kind) in (kinds.Text, kinds.Note):
        return MARKUP[: kind.max_length]
    if isinstance(kind, kinds.AtSite):
        return str(kind.site_kinds[0])
    if isinstance(kind, kinds.Day):
        return day
    if isinstance(kind, kinds.Species):
        return "chinook"
    if field.name in ("up", "catch") and isinstance(kind, kinds.BySpecies):
        return {"chinook": 3, "chum": 1}
    if isinstance(kind, kinds.Clock):
        return "14:00" if field.name == "end_time" else "09:00"
    if isinstance(kind, kinds.Whole):
        if field.name == "length":
            return 700
        if field.required or field.name in ("up", "count", "live", "index_count"):
            return 2020 if kind.low == 1900 else max(kind.low, 1)
    if isinstance(kind, kinds.Real) and field.required:
        return max(kind.low, 1)
    if isinstance(kind, kinds.Choice) and field.required:
        return next(code for code in kind.labels if code != "value")
    return None


def one_of_each_form(day=DAY):
    def change(form, **more):
        values = {name: typed(field, day) for name, field in form.fields.items()}
        return Change(form, values | more, reason=MARKUP)

    fish = FORMS["fish"]
    return [
        *(change(form) for form in FORMS.values()),
        change(fish, event="marking", sex="female"),
        change(fish, event="recovery", site="tributary", recapture=True, adipose_clip=True),
    ]


class MarkedSeason:
    """Its `user` is an administrator and the station's biologist."""

    def __init__(self, season):
        self.season, station = season, season.station
        self.user = User.objects.create_superuser(MARKUP)
        self.other = User.objects.create_user("@-1+1")
        for user in (self.user, self.other):
            stations.set_role(station=station, user=user, role="biologist")
        stations.update_station(station=station, name=MARKUP, time_zone=station.time_zone)
        station.sites.update(name=MARKUP)
        for kind in set(SiteKind) - {SiteKind.TOWER}:
            details = {"name": MARKUP, "stream_code": MARKUP[:40]}
            stations.create_site(station=station, kind=kind, code=kind, **details)
        self.token, _ = issue_token(user=self.user, name=MARKUP, purpose=Token.Purpose.TABLET)
        self.actor = Actor(Source.TABLET, self.user, self.token, MARKUP)
        PublicChoice.objects.create(station=station, author=MARKUP, public=True)
        self._configure()
        self._enter()
        self._import()
        self._fit()
        self.recompute()

    def recompute(self):
        recomputing.recompute(self.season.pk)
        assert not recomputing.load(self.season.pk).failures
        self.season.refresh_from_db()

    def _configure(self):
        texts = {
            name: MARKUP[: setting.kind.max_length]
            for name, setting in all_settings().items()
            if type(setting.kind) in (kinds.Text, kinds.Note) and name != "sonar_banks"
        }
        settings = texts | {"goals": "chinook:100-200"}
        change_protocol(season=self.season, actor=self.actor, settings=settings, reason=MARKUP)

    def _enter(self):
        count = {"site": "tower", "up": {"chinook": 2, "chum": 1}, "clarity": 1, "comment": MARKUP}
        counts = [
            Change(FORMS["tower_count"], count | {"date": date, "hour": hour})
            for date, hour in [*product(("2025-07-12", "2025-07-13"), range(24)), ("2025-07-13", 0)]
        ]
        changes = [*one_of_each_form(), *counts]
        outcomes = apply_changes(season=self.season, actor=self.actor, changes=changes)
        assert not [each.errors for each in outcomes if each.status == Status.INVALID]
        self.records = {each.entry.form.route: each.entry.id for each in outcomes[: len(FORMS)]}
        self.conflict = outcomes[-1].conflict_id

    def _import(self):
        layout = all_layouts()["fish"]
        cell = MARKUP.replace('"', '""')
        table = f'date,species,length,tag,"{cell}"\n{DAY},chinook,650,=<x-y>,1\n"{cell}",chum,1,,\n'
        files = {layout.files[0].name: [Upload("=<x-y>\"x-z '.csv", table.encode())]}
        asked = {"season": self.season, "user": self.user, "layout": layout, "files": files}
        self.draft, done = (start_draft(**asked, options={"event": "sample"}) for _ in range(2))
        confirm_draft(draft=Draft.objects.get(pk=done.pk), skip_bad_rows=True)
        self.imported = self.season.imports.get()

    def _fit(self):
        now = timezone.now()
        run = FitRun.objects.create(
            season=self.season, state="finished", author=MARKUP, requested_at=now, alive_at=now
        )
        failed = {"state": "failed", "message": MARKUP, "started_at": now, "revision": 1}
        self.fit = Fit.objects.create(season=self.season, run=run, model="mixture", **failed)

    def addresses(self, route):
        """The route's addresses: one for each form, layout or chart, with ids that exist."""
        names = re.findall(r"<(?:\w+:)?(\w+)>", route)
        for chosen in product(*(self._choices(route, name) for name in names)):
            given = dict(zip(names, chosen, strict=True))
            if "route" in given and "id" in given:
                given["id"] = self.records[given["route"]]
            yield "/" + re.sub(r"<(?:\w+:)?(\w+)>", lambda m, g=given: str(g[m[1]]), route)

    def _choices(self, route, name):
        if route.startswith("help/"):
            return ["dashboard" if "images" in route else "methods/tower"]
        if name == "id":
            ids = {"conflicts": self.conflict, "accounts": self.other.pk} | self.records
            return [next((ids[key] for key in ids if f"/{key}/" in route), self.token.pk)]
        known = {
            "station": ["alder"],
            "year": [2025],
            "code": ["tower" if "/sites/" in route else "alder"],
            "day": [DAY],
            "date": [DAY],
            "route": list(self.records),
            "slug": list(all_sheets()),
            "layout_name": list(all_layouts()),
            "suffix": ["csv"],
            "chart": list(drawing.charts()),
            "kind": ["json"],
            "table": [name for name in ("daily", "fish", "edits") if name in exports()],
            "draft_id": [self.draft.pk],
            "import_id": [self.imported.pk],
            "record_id": [self.records["sonar-exclusions"]],
            "number": [self.fit.pk if "/fits/" in route else 1],
        }
        return known.get(name, [uuid4()])

    def pages(self):
        """Each route outside the API, with each of its addresses."""
        for route in ROUTES:
            if not route.startswith("api/"):
                yield from ((route, address) for address in self.addresses(route))


def is_html(response):
    return response.get("Content-Type", "").startswith("text/html") and bool(response.getvalue())


def forms_on(response, address):
    """For each form and named button: the method, the target, its values, and the text fields."""
    if not is_html(response):
        return
    page = html.fromstring(response.text, base_url=address)
    for form in page.forms:
        controls = [each for each in form.inputs if each.name not in (None, "csrfmiddlewaretoken")]
        values = {
            each.name: each.get("value", "on") if each.get("type") in _TICKED else each.value or ""
            for each in controls
        }
        texts = {
            each.name: MARKUP[: int(each.get("maxlength", 100))]
            for each in controls
            if each.tag != "select" and each.get("type", "text") in ("text", "search")
        }
        buttons = [{b.get("name"): b.get("value", "")} for b in form.iterfind(".//button[@name]")]
        for pressed in [{}, *buttons[:3]]:
            yield form.method.lower(), form.action or address, values | pressed, texts


_TICKED = ("checkbox", "radio")
