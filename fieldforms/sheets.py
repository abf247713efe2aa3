"""Paper fallbacks: how each form's fields lie on a printed sheet."""

from dataclasses import dataclass

from fieldforms.definitions import FORMS, Form
from fieldforms.positions import POSITION_FIELDS


@dataclass(frozen=True)
class Sheet:
    """Lines to fill in at the top, then a table with a row for each record."""

    slug: str
    title: str
    form: str
    head: tuple[str, ...]
    columns: tuple[str, ...] = ()
    # A form whose fields are written once for each shift.
    shift_form: str | None = None

    @property
    def landscape(self) -> bool:
        return len(self.columns) > 8


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.split())


_FISH = "fish_number time sex length condition tag"
_SCALES = "adipose_clip cinch fate card column age age_error comment"
LAID_OUT = (
    Sheet(
        "tower-counts",
        "Visual tower counts",
        "tower_count",
        _names("site date"),
        _names("hour up down net clarity missed minutes_watched comment"),
        shift_form="tower_shift",
    ),
    Sheet(
        "sonar-counts",
        "Sonar hand counts",
        "sonar_count",
        _names("site date observer"),
        _names("hour up down small_up small_down missed minutes_watched comment"),
    ),
    Sheet(
        "fish-marking",
        "ASL and tagging",
        "fish",
        _names("site date crew gear mesh species length_type tag_type fin_clip_type batch_mark"),
        _names(f"{_FISH} axillary_clip upper_punch fin_clip recapture sea_lice {_SCALES}"),
    ),
    Sheet(
        "fish-recovery",
        "Spawning-ground and carcass ASL",
        "fish",
        _names("event site start_location end_location date crew species length_type")
        + POSITION_FIELDS,
        _names(
            "fish_number sex length gear condition tag_present tag axillary_clip upper_punch "
            f"fin_clip fin_clip_type recapture {_SCALES}"
        ),
    ),
    Sheet(
        "scale-ages",
        "Scale ages",
        "fish",
        _names("site species undated"),
        _names("card column age age_years age_error comment"),
    ),
)
# Forms of which one record fills a page.
WHOLE_PAGE = {"net_set", "survey", "cwt_sample"}


def sheets_of(form: Form) -> list[Sheet]:
    """A form with no sheet laid out gets one with its carried-over fields at the top."""
    laid_out = [sheet for sheet in LAID_OUT if form.name in (sheet.form, sheet.shift_form)]
    if laid_out or not form.on_tablet:
        return laid_out
    head = tuple(n for n, field in form.fields.items() if field.carry or form.name in WHOLE_PAGE)
    columns = tuple(name for name in form.fields if name not in head)
    return [Sheet(form.route, form.plural, form.name, head, columns)]


def all_sheets() -> dict[str, Sheet]:
    return {sheet.slug: sheet for form in FORMS.values() for sheet in sheets_of(form)}
