"""Every form's records, with a column for each field, and for each species of a count."""

from collections.abc import Iterator, Sequence

from estimation.engine.registry import result_tables
from estimation.engine.results import Results
from estimation.engine.tables import Column, Kind, Row, Table
from estimation.publishing.exports.registry import SPECIES, Export, Option, Order, Shelf
from estimation.publishing.exports.tabular import Coded, Source, chosen_species, table_export
from fieldforms import kinds
from fieldforms.definitions import FORMS, Derived, Field, Form
from fieldforms.errors import Refused
from fieldforms.models import State
from fieldforms.protocol.season import SeasonSettings
from fieldforms.services.entries import in_field_order, read_entries, season_records
from fieldforms.species import species_name

STATE = Option("state", "active (the default), voided, contested or all")
IDENTITY = (
    Column("record_id", "text", "Record", "The record's UUID, as in the edit history."),
    Column("record_version", "integer", "Version", "1 as entered, and one more for each change."),
    Coded(
        "record_state",
        "text",
        "State",
        "Only active records enter the estimates.",
        codes=dict(State.choices),
    ),
)
_TYPES: dict[type, Kind] = {
    kinds.Whole: "integer",
    kinds.Real: "number",
    kinds.YesNo: "boolean",
    kinds.Day: "date",
}


def _columns(field: Field | Derived, species: Sequence[str]) -> list[Column]:
    kind = field.kind.count if isinstance(field.kind, kinds.BySpecies) else field.kind
    matching = [name for base, name in _TYPES.items() if isinstance(kind, base)]
    stored_as: Kind = matching[0] if matching else "text"
    more = field.help if isinstance(field, Field) else "Worked out from the other fields."
    if isinstance(field.kind, kinds.BySpecies):
        labels = {code: f"{field.label}, {species_name(code)}" for code in species}
        return [
            Column(f"{field.name}_{code}", stored_as, label, f"{label}. {more}".strip(), field.unit)
            for code, label in labels.items()
        ]
    codes = {str(each["value"]): each["label"] for each in kind.describe().get("choices", ())}
    meaning = f"{field.label}. {more}".strip()
    can_filter = not isinstance(kind, kinds.Note | kinds.Real)
    return [Coded(field.name, stored_as, field.label, meaning, field.unit, can_filter, codes)]


def _fields(form: Form) -> list[Field | Derived]:
    return [*form.fields.values(), *form.derived]


def by_species(form: Form) -> list[str]:
    return [field.name for field in _fields(form) if isinstance(field.kind, kinds.BySpecies)]


def export_name(form: Form) -> str:
    return f"{form.route}-records" if form.route in result_tables() else form.route


def _table(form: Form, species: Sequence[str]) -> Table:
    columns = [column for field in _fields(form) for column in _columns(field, species)]
    about = (form.model.__doc__ or "").split("\n")[0]
    # Django gives a model without a docstring its signature for one.
    if about.startswith(f"{form.model.__name__}("):
        about = f"A row per {form.label.lower()}."
    return Table(export_name(form), form.plural, about, (*columns, *IDENTITY))


def _species(form: Form, order: Order) -> list[str]:
    """Those listed for the seasons, then any other that was counted."""
    if not by_species(form):
        return []
    if "species" in order.options:
        return [chosen_species(order)]
    records = form.model._default_manager.filter(season__in=order.seasons)
    counted = {
        code
        for name in by_species(form)
        if name in form.fields
        for counts in records.values_list(name, flat=True).distinct().iterator()
        for code in counts or ()
    }
    listed = [code for season in order.seasons for code in SeasonSettings.of(season).species]
    return list(dict.fromkeys([*listed, *sorted(counted)]))


def _states(order: Order) -> list[str]:
    state = order.options.get("state", State.ACTIVE).lower()
    if state not in (*State.values, "all"):
        raise Refused({"state": f"Choose {STATE.help}."})
    return State.values if state == "all" else [state]


def _export(form: Form) -> Export:
    spread = by_species(form)

    def shape(order: Order) -> Table:
        _states(order)
        return _table(form, _species(form, order))

    def rows(results: Results, order: Order) -> Iterator[Row]:
        records = season_records(form, results.season).filter(state__in=_states(order))
        for entry in read_entries(form, in_field_order(form, records)):
            row = entry.values | form.derive(entry.values, results.season)
            for name in spread:
                row |= {f"{name}_{code}": count for code, count in (row.pop(name) or {}).items()}
            row["record_id"] = str(entry.id)
            row["record_version"], row["record_state"] = entry.version, entry.state
            yield row

    options = (STATE, SPECIES) if spread and "species" not in form.fields else (STATE,)
    return table_export(
        Source(_table(form, ()), rows, shape, options),
        Shelf.RECORDS,
        analyses=(),
        applies=lambda results: form.name in results.season.input_revisions,
    )


BY_FORM = {form: _export(form) for form in FORMS.values()}
EXPORTS = list(BY_FORM.values())
