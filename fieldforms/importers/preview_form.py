"""The preview's form: the file's layout, what each column is read as, and which rows are taken."""

from typing import Any

from django import forms

from fieldforms.importers.guesses import Guess, Heading
from fieldforms.importers.layout import Layout, all_layouts
from fieldforms.importers.layouts.auto import AUTO, OWN_OPTIONS
from fieldforms.importers.page_forms import OptionsForm
from fieldforms.importers.selecting import value_key
from fieldforms.importers.vocabulary import column_key

READ_AS = "Read as"
ROWS = "Rows to import"
IGNORED = "Makes no difference"
_IGNORE = "(ignore)"


class PreviewForm(OptionsForm):
    """For an upload whose layout was found, it has the options of that layout."""

    def __init__(self, *, guess: Guess | None, layout: Layout, **arguments: Any) -> None:
        self.guess: Guess = guess or Guess(headings=[], also_read=[], columns=[], required=[])
        self.is_auto = layout is AUTO
        self.files_found = self.guess.get("found", [])
        self.remembered = self.files_found[0]["remembered"] if self.files_found else {}
        given = {name: value for name, value in arguments.pop("initial", {}).items() if value}
        if self.files_found:
            layout = all_layouts()[self.files_found[0]["name"]]
        super().__init__(layout=layout, initial=self.remembered | given, **arguments)
        if self.is_auto:
            self._add_layouts()
        listed = self.guess["headings"] if self.guess["columns"] else []
        self.headings = {f"heading-{index}": heading for index, heading in enumerate(listed)}
        self.pickers = {
            f"rows-{index}": heading
            for index, heading in enumerate(listed)
            if heading.get("values")
        }
        self._add_headings()
        self._add_pickers()

    def _add_layouts(self) -> None:
        tying = [each["name"] for each in self.guess.get("candidates", [])]
        layouts = {name: each.label for name, each in all_layouts().items() if each is not AUTO}
        choices: list[tuple[str, Any]] = list(layouts.items())
        if tying:
            others = [(name, label) for name, label in choices if name not in tying]
            choices = [("These fit", [(name, layouts[name]) for name in tying]), ("Others", others)]
        if not self.files_found:
            choices.insert(0, ("", "Choose…"))
        self.fields["read_as"] = forms.ChoiceField(label=READ_AS, choices=choices, required=False)
        self._was_chosen = bool(self.initial.get("read_as"))
        if self.files_found:
            self.initial["read_as"] = self.layout.name

    def _add_headings(self) -> None:
        choices = [("", "Not read"), (_IGNORE, IGNORED)]
        choices += [(column, column.replace("_", " ")) for column in self.guess["columns"]]
        ignored = self._take_lines(
            "ignore", [heading["text"] for heading in self.headings.values()]
        )
        for name, heading in self.headings.items():
            is_ignored = column_key(heading["text"]) in ignored
            self.fields[name] = forms.ChoiceField(
                label=heading["text"][:60],
                help_text=", ".join(heading["examples"]) or "Empty",
                choices=choices,
                initial=heading["column"] or (_IGNORE if is_ignored else ""),
                required=False,
            )

    def _add_pickers(self) -> None:
        picked = self._take_lines("where", [heading["text"] for heading in self.pickers.values()])
        for name, heading in self.pickers.items():
            wanted = set(map(value_key, picked.get(column_key(heading["text"]), [])))
            values = heading["values"]
            self.fields[name] = forms.MultipleChoiceField(
                label=heading["text"][:60],
                choices=[(value, value[:60]) for value in values],
                initial=[value for value in values if value_key(value) in wanted],
                widget=forms.CheckboxSelectMultiple,
                required=False,
            )

    def _take_lines(self, option: str, headings: list[str]) -> dict[str, list[str]]:
        """Move what an option says of these headings out of its box, to fields of their own."""
        keys, left = set(map(column_key, headings)), []
        taken: dict[str, list[str]] = {}
        for line in (self.initial.get(option) or "").splitlines():
            heading, _, value = line.partition("=")
            if column_key(heading) in keys:
                taken.setdefault(column_key(heading), []).append(value.strip())
            else:
                left.append(line)
        self.initial[option] = "\n".join(left)
        return taken

    def main_fields(self) -> list[forms.BoundField]:
        own = [option.name for option in OWN_OPTIONS]
        return [field for field in super().main_fields() if field.name not in own]

    def column_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.headings]

    def row_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.pickers]

    def picked(self) -> list[str]:
        return [value for field in self.row_fields() for value in field.value() or ()]

    def found(self) -> list[Heading]:
        return [heading for heading in self.headings.values() if heading["column"]]

    def lacking(self) -> list[str]:
        found = {heading["column"] for heading in self.found()}
        return [
            name.replace("_", " ")
            for name in self.guess["required"]
            if name not in {*found, "species"}
        ]

    def clean(self) -> None:
        self.chosen: dict[str, str] = {}
        for name, heading in self.headings.items():
            if (column := self.cleaned_data.get(name)) and column != _IGNORE:
                if column in self.chosen:
                    self.add_error(name, f"“{self.chosen[column]}” is also read as this.")
                self.chosen[column] = heading["text"]

    def full_clean(self) -> None:
        """The options of a layout that the user is leaving are not required."""
        if self.is_bound and self._changes_layout():
            for field in self.fields.values():
                field.required = False
        super().full_clean()

    def _changes_layout(self) -> bool:
        return self.is_auto and self.data.get("read_as") not in (None, "", self.layout.name)

    def options(self) -> dict[str, Any]:
        options = super().options()
        if self._changes_layout():
            shared = {option.name for option in AUTO.main_options} | {"create"}
            shared |= {field.name for field in self.reading_fields()}
            kept = {name: value for name, value in options.items() if name in shared}
            return kept | {"read_as": self.cleaned_data["read_as"]}
        for name, heading in self.headings.items():
            if self.cleaned_data[name] == _IGNORE:
                options["ignore"].append(heading["text"])
        for name, heading in self.pickers.items():
            options["where"] += [f"{heading['text']}={value}" for value in self.cleaned_data[name]]
        options["columns"] = self._corrections()
        if self.is_auto and self.files_found:
            # A column that is corrected for one layout must not make the file fit another.
            if self._was_chosen or options["columns"] or self.remembered:
                options["read_as"] = self.layout.name
            # What was remembered is in this form, where the user may have cleared it.
            options["remembered"] = "ignore" if self.remembered else self.initial.get("remembered")
        return options

    def _corrections(self) -> dict[str, str]:
        """Only corrections are kept, so that what was guessed right is still guessed."""
        shown = {heading["column"]: heading["text"] for heading in self.found()}
        earlier, columns = self.initial.get("columns") or {}, {}
        for column in self.guess["columns"]:
            heading = self.chosen.get(column, "")
            if heading != shown.get(column, "") or earlier.get(column) == heading:
                columns[column] = heading
        return columns
