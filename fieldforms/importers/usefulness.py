"""Sees that a season's settings let it use what is imported, or says how to mend them."""

from collections import Counter
from collections.abc import Mapping, Sequence
from shlex import quote

from fieldforms.definitions import Form
from fieldforms.fish_kinds import LENGTH_TYPE
from fieldforms.importers.job import SET_UP, Job
from fieldforms.importers.layout import Proposal
from fieldforms.importers.report import WARNING
from fieldforms.importers.vocabulary import SPECIES_WORDS
from fieldforms.kinds import BySpecies, Species
from fieldforms.models import Season
from fieldforms.protocol.sampling import SamplingSettings
from fieldforms.protocol.season import MOST_SPECIES, SeasonSettings
from fieldforms.protocol.tower import TowerSettings
from fieldforms.services.protocols import change_protocol
from fieldforms.species import CATALOGUE

UNUSED = "Stored, but in no estimate until the season's settings are changed"
ASSUMED = "Settings that the file does not give: check them"
# The coastwide database's tables hold every species, and are kept for looking things up.
_REFERENCE_FORMS = ("cwt_release", "cwt_recovery")

Proposed = Mapping[Form, Sequence[Proposal]]


def suit_season(job: Job, season: Season, proposed: Proposed) -> None:
    _suit_species(job, season, proposed)
    by_name = {form.name: proposals for form, proposals in proposed.items()}
    _suit_lengths(job, season, by_name.get("fish", ()))
    is_unset = season in job.new_seasons and "period_minutes" not in season.protocol
    if "tower_count" in by_name and is_unset:
        minutes = TowerSettings.of(season).period_minutes
        how = _how_to_set(job, season, "period_minutes", "MINUTES", "the counting period")
        item = f"{season}: each count is taken to cover {minutes} minutes. If it does not, {how}"
        job.report.note(ASSUMED, item, WARNING)


def _how_to_set(job: Job, season: Season, name: str, value: str, label: str) -> str:
    if job.actor.user:
        return f"change {label} in the season's settings"
    where = f"--station {season.station.code} --year {season.year}"
    return f"run: upriver set {where} {quote(f'{name}={value}')}"


def _species_in(proposed: Proposed) -> Counter[str]:
    found: Counter[str] = Counter()
    for form, proposals in proposed.items():
        if form.name in _REFERENCE_FORMS:
            continue
        new = [each.values for each in proposals if not each.base]
        for name, field in form.fields.items():
            if isinstance(field.kind, Species):
                found.update(values[name] for values in new if values.get(name))
            elif isinstance(field.kind, BySpecies):
                found.update(code for values in new for code in values.get(name) or ())
    return found


def _suit_species(job: Job, season: Season, proposed: Proposed) -> None:
    found, listed = _species_in(proposed), SeasonSettings.of(season).species
    ranked = [code for code, _ in found.most_common()]
    # A species outside the catalogue cannot be stored at all unless the season lists it.
    unknown = [code for code in ranked if code not in CATALOGUE and code not in listed]
    for code in unknown:
        if code not in SPECIES_WORDS:
            item = f"{code} ({found[code]:,} in {season})"
            job.report.note("Names that Upriver does not know, taken as species", item, WARNING)
    if job.options["create"] or unknown:
        kept = () if job.may_replace_species(season) else listed
        room = MOST_SPECIES - len(kept)
        fitting = sorted((c for c in ranked if c not in kept), key=CATALOGUE.__contains__)[:room]
        wanted = [code for code in ranked if code in fitting]
        job.list_species(season, wanted if job.options["create"] else unknown)
        listed = SeasonSettings.of(season).species
    for code in ranked:
        if code not in listed and code in CATALOGUE:
            how = _how_to_set(job, season, "species", ",".join([*listed, code]), "“Species”")
            item = f"{season} does not list {code}. To use its records ({found[code]:,}), {how}"
            job.report.note(UNUSED, item, WARNING)


def _suit_lengths(job: Job, season: Season, fish: Sequence[Proposal]) -> None:
    types = Counter(each.values.get("length_type") for each in fish if each.values.get("length"))
    usual = SamplingSettings.of(season).length_type
    commonest = types.most_common(1)[0][0] if types else None
    if season in job.new_seasons and commonest not in (None, usual):
        job.begin()
        change_protocol(season=season, actor=job.actor, settings={"length_type": commonest})
        usual = commonest
        job.report.note(SET_UP, f"Lengths in {season} are {LENGTH_TYPE.labels[usual].lower()}")
    for length_type, count in types.items():
        if length_type not in (None, usual):
            theirs, ours = (LENGTH_TYPE.labels[each].lower() for each in (length_type, usual))
            how = _how_to_set(job, season, "length_type", length_type, "“Length measured”")
            item = (
                f"{season} uses lengths {ours}, and never mixes them with others. To use those "
                f"measured {theirs} ({count:,}) instead, {how}"
            )
            job.report.note(UNUSED, item, WARNING)
