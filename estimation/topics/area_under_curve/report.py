"""The area under the curve in the season report."""

from estimation.topics.area_under_curve.findings import findings, summary
from estimation.web.documents import cells
from estimation.web.documents.blocks import Document, Grid, sentences
from estimation.web.documents.sections import Section
from estimation.web.documents.subject import Subject
from estimation.web.wording import TRUST_LABELS, number, plural, with_se
from fieldforms.models import Season
from fieldforms.protocol.area_under_curve import AreaSettings

CURVES = {
    "trapezoid": "by trapezoids between surveys, adding half a stream life for each fish seen on "
    "the first or last",
    "gaussian": "under a Gaussian curve fitted by quasi-Poisson regression (Millar and others "
    "2012), or by trapezoids where the surveys could not support one",
}
SITE_FIELDS = (
    cells.text("Stream", "name"),
    cells.count("Surveys", "surveys"),
    cells.count("Trapezoid", "trapezoid_fish_days"),
    cells.count("Tails", "tail_fish_days"),
    cells.count("Gaussian", "gaussian_fish_days"),
    cells.count("Estimate", "estimate"),
    cells.count("SE", "se"),
    cells.text("Trust", "trust", TRUST_LABELS),
)


def methods(season: Season) -> str:
    how = CURVES[AreaSettings.of(season).area_method]
    return (
        f"The fish-days of each site's live counts were taken {how}. "
        "Escapement is fish-days over stream life and observer efficiency. Its variance combines "
        "the scatter of the counts with the errors of those two, which all sites share."
    )


def area_summary(subject: Subject) -> str:
    total = findings(subject.results, subject.species)["total"]
    if not total or not total["sites"]:
        return ""
    text = (
        f"Repeated surveys of {plural(total['sites'], 'site')} gave "
        f"{number(total['trapezoid_fish_days'])} fish-days by trapezoids."
    )
    if total["estimate"] is None:
        return text
    fish = "large fish" if total["size_class"] == "large" else "fish"
    if total["trust_reason"]:
        mark = "a minimum" if total["trust"] == "minimum" else "unreliable"
        found = f"{number(total['estimate'])} {fish}, which is {mark}. {total['trust_reason']}"
    else:
        found = f"{with_se(total['estimate'], total['se'])} {fish}."
    return f"{text} The area under the curve gives {found}"


def write_areas(document: Document, subject: Subject) -> None:
    found, of = findings(subject.results, subject.species), f"{subject.name}, {subject.where}"
    document.say(
        sentences([area_summary(subject), found["total"]["note"], "Each site is set out below."]),
        Grid(
            f"Fish-days and escapement by site of {of}.",
            SITE_FIELDS,
            found["sites"],
            sentences(f"{name}: {remark}" for name, remark in found["remarks"]),
        ),
        subject.figure("area-under-curve", f"Live counts, with their Gaussian curves, of {of}."),
    )


SECTIONS = [
    Section(
        "Area under the curve",
        71,
        lambda subject: summary(subject.results, subject.species),
        write_areas,
        methods,
        (AreaSettings,),
        area_summary,
        in_update=True,
    )
]
