"""Refuses impossible values, naming the field. Unlikely ones are for `fieldforms.checks`."""

from collections.abc import Iterable, Mapping
from typing import Any

# Python 3.11's own takes one lock for all instances, so saves would queue for their sites.
from django.utils.functional import cached_property

from fieldforms.definitions import Field, Form, Values
from fieldforms.errors import Refused
from fieldforms.kinds import AtSite, BySpecies, Species, YesNo, is_blank, shown
from fieldforms.models import Season, Site
from fieldforms.protocol.season import SeasonSettings
from fieldforms.services.changes import VOIDED
from fieldforms.services.loaders import sites_of
from fieldforms.species import CATALOGUE

_VOIDED_FIELD = Field(VOIDED, "Voided", YesNo(), default=False)
MOST_TEXTS_KNOWN = 10_000


class Cleaner:
    """Checks values against their form, and against one season's sites and species."""

    def __init__(self, season: Season) -> None:
        self.season = season
        self._known: dict[tuple[str, str, str], Any] = {}

    @cached_property
    def sites(self) -> dict[str, Site]:
        return {site.code: site for site in sites_of(self.season)}

    @cached_property
    def species(self) -> set[str]:
        return {*CATALOGUE, *SeasonSettings.of(self.season).species}

    def clean(self, form: Form, raw: Mapping[str, Any]) -> Values:
        """Each given value in its JSON spelling."""
        values, causes = {}, {}
        for name, value in raw.items():
            field = _VOIDED_FIELD if name == VOIDED else form.fields.get(name)
            if field is None:
                causes[shown(name).strip("“”")] = f"A {form.label.lower()} has no such field."
                continue
            try:
                if isinstance(value, str) and not isinstance(field.kind, BySpecies):
                    values[name] = self._clean_text(form, field, value)
                else:
                    values[name] = self._clean_value(field, value)
            except ValueError as error:
                causes[name] = str(error)
        if causes:
            raise Refused(causes)
        return values

    def blank(self, form: Form) -> Values:
        """A new record's values. A required site is filled in where only one is possible."""
        values = form.blank()
        for field in form.fields.values():
            if field.required and isinstance(field.kind, AtSite):
                codes = self._site_codes(field.kind)
                values[field.name] = codes[0] if len(codes) == 1 else None
        return values

    def check_whole(self, form: Form, values: Values) -> None:
        causes = {
            name: f"{field.label} is required."
            for name, field in form.fields.items()
            if field.required and values[name] is None
        }
        if causes := causes or form.model.contradictions(values, self.season):
            raise Refused(causes)

    def _clean_text(self, form: Form, field: Field, text: str) -> Any:
        """A file says the same few dates, species and sexes over and over."""
        key = form.name, field.name, text
        if key not in self._known:
            if len(self._known) > MOST_TEXTS_KNOWN:
                self._known.clear()
            self._known[key] = self._clean_value(field, text)
        return self._known[key]

    def _clean_value(self, field: Field, raw: object) -> Any:
        kind = field.kind
        if is_blank(raw):
            return None if isinstance(kind, BySpecies) else field.default
        value = kind.clean(raw)
        if isinstance(kind, AtSite) and not self._is_site(kind, value):
            choices = ", ".join(self._site_codes(kind)[:20]) or "none has been set up"
            raise ValueError(f"{shown(raw)} is not a site for this field ({choices}).")
        if isinstance(kind, Species):
            self._require_known([value])
        elif isinstance(kind, BySpecies):
            self._require_known(species for species, count in value.items() if count is not None)
        return value

    def _is_site(self, kind: AtSite, code: str) -> bool:
        return code in self.sites and self.sites[code].kind in kind.site_kinds

    def _site_codes(self, kind: AtSite) -> list[str]:
        return [code for code, site in self.sites.items() if site.kind in kind.site_kinds]

    def _require_known(self, codes: Iterable[str]) -> None:
        for code in codes:
            if code not in self.species:
                raise ValueError(f"{shown(code)} is not one of this season's species.")
