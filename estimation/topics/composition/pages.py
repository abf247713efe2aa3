"""Age, sex and length, and egg production."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.urls import path

from estimation.engine.results import Results
from estimation.engine.tables import Row, Table
from estimation.topics.abundance.offers import Adoption
from estimation.topics.composition import listings, tables
from estimation.topics.composition.listings import AGE, DATES, LENGTHS, SEX
from estimation.topics.composition.tables import CompositionDetails
from estimation.topics.fish.loading import SIZE_CLASSES
from estimation.topics.fish.marks import mark_cells, scaled_caution
from estimation.web.listing import Listing, Show
from estimation.web.pages import Panel, add_panel, chosen_species, has_records, render_live
from fieldforms.access import Access, season_page
from fieldforms.fish_kinds import LENGTH_TYPE
from fieldforms.navigation import Section, Tab, add_tab
from fieldforms.protocol.abundance import SOURCES
from fieldforms.protocol.composition import FecunditySettings
from fieldforms.protocol.sampling import SamplingSettings
from fieldforms.protocol.season import SeasonSettings
from fieldforms.roles import Need


@season_page(Need.READ)
def composition(request: HttpRequest, access: Access) -> HttpResponse:
    results, species = Results(access.season), chosen_species(request, access.season)

    def context() -> dict[str, Any]:
        sampled = results.output("composition").read(CompositionDetails).species
        shown = species if species in sampled or request.GET else next(iter(sampled), species)
        page = {"results": results, "species": shown, "all_species": list(sampled)}
        return page | (_tables(results, shown) if shown in sampled else {})

    return render_live(request, "estimation/topics/composition/page.html", [results], context)


def _tables(results: Results, species: str) -> dict[str, Any]:
    output, sampling = results.output("composition"), SamplingSettings.of(results.season)

    def rows(table: Table, **wanted: str) -> list[Row]:
        return output.rows(table, species=species, **wanted)

    def shares(table: Table, *heads: Show) -> Listing | None:
        return listings.shares(table, rows(table), heads)

    def age_sex(size: str) -> Listing | None:
        own, label = rows(tables.AGE_SEX, size_class=size), f"Age and sex of {size} fish"
        return listings.shares(tables.AGE_SEX, own, (SEX, AGE), label)

    by_dates = sorted(rows(tables.BY_DATES), key=lambda row: (row["first_day"], row["last_day"]))
    return {
        **_basis(results, species),
        "sampling": sampling,
        "length_type": LENGTH_TYPE.labels[sampling.length_type].lower(),
        "age_sex": age_sex("all"),
        "by_class": {size: own for size in SIZE_CLASSES if (own := age_sex(size))},
        "broods": shares(tables.BROOD_YEARS, Show("brood_year", "Brood"), Show("total_age")),
        "lengths": listings.lengths(rows(tables.LENGTH_AT_AGE)),
        "length_classes": shares(tables.LENGTH_CLASSES, SEX, LENGTHS),
        "sizes": listings.sizes(rows(tables.SIZES)),
        "date_strata": listings.date_strata(rows(tables.DATE_STRATA)),
        "by_dates": listings.shares(tables.BY_DATES, by_dates, (DATES, SEX, AGE)),
        "sites": _by_site(results, output.rows(tables.BY_SITE, species=species)),
        "pooling": output.rows(tables.POOLING, species=species),
    }


def _basis(results: Results, species: str) -> dict[str, Any]:
    """The sample, and the estimate to which it is scaled."""
    output = results.output("composition")
    details = output.read(CompositionDetails).species.get(species)
    adopted = results.output("abundance").read(Adoption).adopted.get(species)
    shares = output.rows(tables.AGE_SEX, species=species, size_class="all")
    ages = [row for row in shares if row["sex"] == "all"]
    whole = output.rows(tables.SIZES, species=species, size_class="all")
    scaled_to = adopted if details and details.scaled else None
    mark = mark_cells(scaled_to.judgement) if scaled_to else {}
    return {
        "details": details,
        "trust": mark.get("trust"),
        "caution": scaled_caution(mark),
        "all_sizes": whole[0]["abundance"] if whole else None,
        "adopted": scaled_to,
        "source": adopted and SOURCES[adopted.source].lower(),
        "females": next((r for r in shares if (r["sex"], r["age"]) == ("female", "all")), None),
        "commonest": max(ages, key=lambda row: row["proportion"], default=None),
    }


def _by_site(results: Results, rows: list[Row]) -> dict[str, Any] | None:
    cells = {(row["site"], row["age"]): row for row in rows}
    samples = {row["site"]: row["sample"] for row in rows}
    if len(samples) < 2:
        return None
    names = dict(results.season.station.sites.values_list("code", "name"))
    ages = sorted({row["age"] for row in rows})
    return {
        "size_class": rows[0]["size_class"],
        "ages": ages,
        "rows": [
            (names.get(site, site), sample, [cells.get((site, age)) for age in ages])
            for site, sample in samples.items()
        ],
    }


@season_page(Need.READ)
def eggs(request: HttpRequest, access: Access) -> HttpResponse:
    results, species = Results(access.season), SeasonSettings.of(access.season).species[0]

    def context() -> dict[str, Any]:
        rows = results.rows(tables.EGGS, species=species)
        page = {"results": results, "species": species, "total": rows and rows[-1]}
        page["classes"] = listings.eggs(rows)
        return page | _basis(results, species) | {"fit": FecunditySettings.of(access.season)}

    return render_live(request, "estimation/topics/composition/eggs.html", [results], context)


def panel(results: Results, species: str) -> dict[str, Any] | None:
    found = _basis(results, species) if has_fish(results.season) else None
    return found if found and (found["females"] or found["commonest"]) else None


has_fish = has_records("fish")
season_urls = [
    path("composition/", composition, name="composition"),
    path("eggs/", eggs, name="eggs"),
]
add_tab(Tab(Section.ESTIMATES, "Age, sex and length", "composition", order=34, shown=has_fish))
add_tab(Tab(Section.ESTIMATES, "Eggs", "eggs", order=36, shown=has_fish))
add_panel(Panel("estimation/topics/composition/panel.html", panel, order=60))
