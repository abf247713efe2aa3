"""How a folder says which of its modules join the product, and how they are found."""

from dataclasses import dataclass
from importlib import import_module
from types import ModuleType

from fieldforms.discovery import import_modules


@dataclass(frozen=True)
class Parts:
    """A folder's `PARTS`: its modules, by what they declare. Each is imported when first needed."""

    # ANALYSIS
    analyses: tuple[str, ...] = ()
    # SOURCE of daily counts
    sources: tuple[str, ...] = ()
    # MODEL, a Bayesian one
    models: tuple[str, ...] = ()
    # season_urls or urlpatterns, with any tabs and panels
    pages: tuple[str, ...] = ()
    api: tuple[str, ...] = ()
    # CHARTS
    charts: tuple[str, ...] = ()
    # SECTIONS of the season report
    sections: tuple[str, ...] = ()
    # EXPORTS
    exports: tuple[str, ...] = ()
    # build(demo)
    demo: tuple[str, ...] = ()


# A lone module in one of these joins too, with no list to edit.
ADD_ON_FOLDERS = {
    "analyses": "estimation.analyses",
    "models": "estimation.fits",
    "pages": "estimation.views",
    "api": "estimation.api",
    "charts": "estimation.charts",
    "sections": "estimation.reports.sections",
    "exports": "estimation.exports.catalog",
    "demo": "estimation.demo",
}
# The packages that have `PARTS`. The app fills it at start-up, since they lie above the engine.
FOLDERS: list[str] = []


def modules_of(kind: str) -> list[ModuleType]:
    """Every module of a kind that `Parts` names, add-ons last."""
    listed = [
        import_module(f"{folder}.{name}")
        for folder in FOLDERS
        for name in getattr(import_module(folder).PARTS, kind)
    ]
    return listed + (import_modules(ADD_ON_FOLDERS[kind]) if kind in ADD_ON_FOLDERS else [])
