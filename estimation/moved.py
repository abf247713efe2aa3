"""Keeps the module paths and names of earlier releases importable, from two tables.

New code imports from where things are. `tests/released/` holds these tables to the releases.
"""

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

# A released module, and the modules that hold its contents.
MODULES: dict[str, list[str]] = {
    "estimation.methods.forecast.projection": ["estimation.methods.forecast.seasons"],
    "estimation.analyses.abundance": [
        "estimation.topics.abundance.analysis",
        "estimation.topics.abundance.tables",
    ],
    "estimation.analyses.composition": ["estimation.topics.composition.analysis"],
    "estimation.analyses.cwt": ["estimation.topics.cwt.analysis"],
    "estimation.analyses.cwt_returns": ["estimation.topics.cwt.returns"],
    "estimation.analyses.daily": [
        "estimation.topics.passage.analysis",
        "estimation.engine.tables",
        "estimation.topics.passage.tables",
        "estimation.topics.passage.choosing",
    ],
    "estimation.analyses.fallback": ["estimation.topics.planning.fallback"],
    "estimation.analyses.finished_run": ["estimation.topics.surveys.finished_run"],
    "estimation.analyses.fits": ["estimation.topics.fit_log.analysis"],
    "estimation.analyses.forecast": ["estimation.topics.forecast.analysis"],
    "estimation.analyses.gap_backtest": ["estimation.topics.run_timing.backtest"],
    "estimation.analyses.kept_counts": ["estimation.topics.tower.kept_counts"],
    "estimation.analyses.kept_days": ["estimation.topics.history.kept_days"],
    "estimation.analyses.kept_lengths": ["estimation.topics.history.kept_lengths"],
    "estimation.analyses.mark_recapture": ["estimation.topics.mark_recapture.analysis"],
    "estimation.analyses.objectives": ["estimation.topics.planning.objectives"],
    "estimation.analyses.past_runs": ["estimation.topics.forecast.past_runs"],
    "estimation.analyses.set_net": ["estimation.topics.set_net.analysis"],
    "estimation.analyses.sonar": ["estimation.topics.sonar.analysis"],
    "estimation.analyses.sonar_mixture": ["estimation.topics.sonar.mixture_days"],
    "estimation.analyses.survey_counts": ["estimation.topics.surveys.counts"],
    "estimation.analyses.surveys": ["estimation.topics.surveys.analysis"],
    "estimation.analyses.tower": ["estimation.topics.tower.analysis"],
    "estimation.api.exports": ["estimation.publishing.exports.api"],
    "estimation.api.results": ["estimation.web.api"],
    "estimation.backlog": ["estimation.engine.backlog"],
    "estimation.charts._parts": ["estimation.web.chart_parts"],
    "estimation.charts.fieldwork": [
        "estimation.topics.surveys.charts",
        "estimation.web.point_charts",
        "estimation.topics.set_net.charts",
        "estimation.topics.cwt.charts",
    ],
    "estimation.charts.fish": [
        "estimation.topics.composition.charts",
        "estimation.topics.fish.chart_parts",
        "estimation.topics.mark_recapture.charts",
    ],
    "estimation.charts.passage": [
        "estimation.topics.passage.charts",
        "estimation.topics.tower.charts",
    ],
    "estimation.charts.run_timing": [
        "estimation.topics.forecast.charts",
        "estimation.topics.run_timing.charts",
    ],
    "estimation.charts.sonar": ["estimation.topics.sonar.charts"],
    "estimation.charts.sonar_models": ["estimation.topics.sonar.species.charts"],
    "estimation.composition.rows": ["estimation.topics.composition.rows"],
    "estimation.composition.sample": ["estimation.topics.composition.sample"],
    "estimation.composition.tables": ["estimation.topics.composition.tables"],
    "estimation.demo": ["estimation.topics.simulation"],
    "estimation.demo._fish": ["estimation.topics.fish.simulation"],
    "estimation.demo.carcasses": ["estimation.topics.composition.demo"],
    "estimation.demo.finished": ["estimation.publishing.releases.demo"],
    "estimation.demo.history": ["estimation.topics.history.demo"],
    "estimation.demo.override": ["estimation.topics.passage.demo"],
    "estimation.demo.set_net": ["estimation.topics.set_net.demo"],
    "estimation.demo.sonar": ["estimation.topics.sonar.demo"],
    "estimation.demo.surveys": ["estimation.topics.surveys.demo"],
    "estimation.demo.tower": ["estimation.topics.tower.demo"],
    "estimation.dispatch": ["estimation.engine.dispatch"],
    "estimation.drawing": ["estimation.web.drawing"],
    "estimation.engine": ["estimation.engine.recomputing", "estimation.engine.staleness"],
    "estimation.explaining.arithmetic": [
        "estimation.topics.passage.arithmetic",
        "estimation.topics.passage.steps",
        "estimation.topics.tower.day",
    ],
    "estimation.explaining.cautions": [
        "estimation.topics.passage.cautions",
        "estimation.web.wording",
        "estimation.topics.tower.cautions",
    ],
    "estimation.explaining.outlook": [
        "estimation.topics.forecast.outlook",
        "estimation.topics.passage.tables",
    ],
    "estimation.explaining.sonar": ["estimation.topics.sonar.findings"],
    "estimation.explaining.standing": ["estimation.web.standing"],
    "estimation.exports.catalog.logs": ["estimation.publishing.exports.catalog.logs"],
    "estimation.exports.catalog.records": ["estimation.publishing.exports.catalog.records"],
    "estimation.exports.catalog.reports": [
        "estimation.publishing.reports.exports",
        "estimation.publishing.public.exports",
        "estimation.publishing.labs.exports",
    ],
    "estimation.exports.catalog.results": ["estimation.publishing.exports.catalog.results"],
    "estimation.exports.catalog.whole_season": [
        "estimation.publishing.exports.catalog.whole_season"
    ],
    "estimation.exports.orders": ["estimation.publishing.exports.orders"],
    "estimation.exports.registry": ["estimation.publishing.exports.registry"],
    "estimation.exports.serving": ["estimation.publishing.exports.serving"],
    "estimation.exports.tabular": ["estimation.publishing.exports.tabular"],
    "estimation.exports.workbook": ["estimation.publishing.exports.workbook"],
    "estimation.exports.writers": ["estimation.publishing.exports.writers"],
    "estimation.fits.length_means": ["estimation.topics.sonar.species.length_means"],
    "estimation.fits.mixture": ["estimation.topics.sonar.species.mixture"],
    "estimation.fits.run_timing": ["estimation.topics.run_timing.model"],
    "estimation.fits.species_timing": ["estimation.topics.sonar.species.timing"],
    "estimation.fitting.inputs": ["estimation.engine.bayesian.inputs"],
    "estimation.fitting.process": ["estimation.engine.bayesian.process"],
    "estimation.fitting.registry": ["estimation.engine.bayesian.registry"],
    "estimation.fitting.runner": ["estimation.engine.bayesian.runner"],
    "estimation.fitting.runs": ["estimation.engine.bayesian.runs"],
    "estimation.fitting.status": ["estimation.engine.bayesian.status"],
    "estimation.fitting.store": ["estimation.engine.bayesian.store"],
    "estimation.fitting.tasks": ["estimation.engine.bayesian.tasks"],
    "estimation.loading.fish": ["estimation.topics.fish.loading"],
    "estimation.loading.past": ["estimation.topics.history.past"],
    "estimation.loading.past_frames": ["estimation.topics.sonar.species.past_frames"],
    "estimation.loading.past_runs": ["estimation.topics.history.runs"],
    "estimation.loading.sample_progress": ["estimation.topics.fish.progress"],
    "estimation.loading.sonar": ["estimation.topics.sonar.loading"],
    "estimation.loading.station_years": ["estimation.topics.surveys.station_years"],
    "estimation.methods.run_timing.fitting": ["estimation.methods.run_timing.posterior"],
    "estimation.offers": ["estimation.topics.passage.offers"],
    "estimation.package.command": ["estimation.publishing.package.command"],
    "estimation.package.context": ["estimation.publishing.package.context"],
    "estimation.package.logs": ["estimation.publishing.package.logs"],
    "estimation.package.reading": ["estimation.publishing.package.reading"],
    "estimation.package.restoring": ["estimation.publishing.package.restoring"],
    "estimation.package.writing": ["estimation.publishing.package.writing"],
    "estimation.pages": ["estimation.web.pages"],
    "estimation.recapture.forms": ["estimation.topics.mark_recapture.forms"],
    "estimation.recapture.page": ["estimation.topics.mark_recapture.findings"],
    "estimation.recapture.study": ["estimation.topics.mark_recapture.study"],
    "estimation.recapture.tables": ["estimation.topics.mark_recapture.tables"],
    "estimation.recapture.wording": ["estimation.topics.mark_recapture.wording"],
    "estimation.registry": ["estimation.engine.registry"],
    "estimation.releases.checklist": ["estimation.publishing.releases.checklist"],
    "estimation.releases.differences": ["estimation.publishing.releases.differences"],
    "estimation.releases.lifecycle": ["estimation.publishing.releases.lifecycle"],
    "estimation.releases.tasks": ["estimation.publishing.releases.tasks"],
    "estimation.releases.wording": ["estimation.publishing.releases.wording"],
    "estimation.reports.cells": ["estimation.web.documents.cells"],
    "estimation.reports.document": ["estimation.web.documents.blocks"],
    "estimation.reports.headlines": ["estimation.publishing.reports.headlines"],
    "estimation.reports.html": ["estimation.publishing.reports.html"],
    "estimation.reports.lists": ["estimation.publishing.labs.lists"],
    "estimation.reports.painter": ["estimation.publishing.reports.painter"],
    "estimation.reports.pictures": ["estimation.publishing.reports.pictures"],
    "estimation.reports.public": ["estimation.publishing.public.feed"],
    "estimation.reports.quality": ["estimation.publishing.reports.quality"],
    "estimation.reports.rmis": ["estimation.publishing.labs.rmis"],
    "estimation.reports.season": [
        "estimation.publishing.reports.season",
        "estimation.web.documents.sections",
    ],
    "estimation.reports.sections.composition": ["estimation.topics.composition.report"],
    "estimation.reports.sections.fieldwork": [
        "estimation.topics.surveys.report",
        "estimation.topics.set_net.report",
        "estimation.topics.cwt.report",
    ],
    "estimation.reports.sections.forecast": ["estimation.topics.forecast.report"],
    "estimation.reports.sections.models": ["estimation.topics.fit_log.report"],
    "estimation.reports.sections.passage": [
        "estimation.topics.passage.report",
        "estimation.topics.sonar.report",
        "estimation.topics.tower.source",
    ],
    "estimation.reports.sections.recapture": ["estimation.topics.mark_recapture.report"],
    "estimation.reports.subject": ["estimation.web.documents.subject"],
    "estimation.reports.update": ["estimation.publishing.reports.update"],
    "estimation.reports.word": ["estimation.publishing.reports.word"],
    "estimation.results": [
        "estimation.engine.results",
        "estimation.engine.staleness",
        "estimation.engine.digests",
        "estimation.engine.storage",
        "estimation.engine.inputs",
    ],
    "estimation.sample_targets": ["estimation.topics.planning.sample_targets"],
    "estimation.storage": ["estimation.engine.storage"],
    "estimation.sweeping": ["estimation.engine.sweeping"],
    "estimation.tables": ["estimation.engine.tables"],
    "estimation.tasks": ["estimation.engine.tasks"],
    "estimation.templatetags.results": ["estimation.web.tags", "estimation.topics.passage.tags"],
    "estimation.views.backtests": ["estimation.topics.forecast.backtest_page"],
    "estimation.views.charts": ["estimation.web.chart_routes"],
    "estimation.views.composition": ["estimation.topics.composition.pages"],
    "estimation.views.cwt": ["estimation.topics.cwt.pages", "estimation.topics.cwt.findings"],
    "estimation.views.dashboard": [
        "estimation.web.dashboard",
        "estimation.publishing.region.pages",
    ],
    "estimation.views.day": ["estimation.topics.passage.day_page"],
    "estimation.views.downloads": ["estimation.publishing.exports.pages"],
    "estimation.views.fits": ["estimation.topics.fit_log.pages"],
    "estimation.views.forecast": ["estimation.topics.forecast.pages"],
    "estimation.views.history": ["estimation.topics.history.pages"],
    "estimation.views.mark_recapture": ["estimation.topics.mark_recapture.pages"],
    "estimation.views.package_import": ["estimation.publishing.package.pages"],
    "estimation.views.passage": [
        "estimation.topics.passage.panels",
        "estimation.topics.passage.findings",
    ],
    "estimation.views.planning": ["estimation.topics.planning.pages"],
    "estimation.views.public": ["estimation.publishing.public.pages"],
    "estimation.views.releases": ["estimation.publishing.releases.pages"],
    "estimation.views.reports": [
        "estimation.publishing.reports.pages",
        "estimation.publishing.labs.pages",
    ],
    "estimation.views.run_timing": ["estimation.topics.run_timing.panels"],
    "estimation.views.set_net": ["estimation.topics.set_net.pages"],
    "estimation.views.sonar": ["estimation.topics.sonar.pages"],
    "estimation.views.surveys": [
        "estimation.topics.surveys.pages",
        "estimation.topics.surveys.findings",
    ],
    "estimation.wording": ["estimation.web.wording"],
    "fieldforms.importers.page_forms": [
        "fieldforms.importers.page_words",
        "fieldforms.importers.preview_form",
    ],
}
# A released name that was changed, and the name that it has.
NAMES: dict[str, str] = {
    "config.backup.archive.Table": "config.backup.archive.ArchivedTable",
    "fieldforms.importers.table.Table": "fieldforms.importers.table.FileTable",
    "estimation.methods.experiment.recommend": "estimation.methods.recommending.recommend",
    "estimation.methods.experiment.STANDS_IN": "estimation.methods.recommending.STANDS_IN",
    "estimation.methods.experiment.Fit": "estimation.methods.experiment.AbundanceFit",
    "estimation.methods.run_timing.fitting.Fit": (
        "estimation.methods.run_timing.posterior.FittedCurves"
    ),
}

_ROOT = Path(__file__).resolve().parent.parent
_RELEASED = {*MODULES, *(name.rpartition(".")[0] for name in NAMES)}
_PACKAGES = {name.rsplit(".", up)[0] for name in MODULES for up in range(1, name.count("."))}


def _look_up(module: str, name: str) -> Any:
    if renamed := NAMES.get(f"{module}.{name}"):
        home, _, name = renamed.rpartition(".")
        return getattr(import_module(home), name)
    if name == "__all__":
        return _public_names(module)
    # Python asks a package for a name before it tries to import a module of that name.
    submodule = _ROOT.joinpath(*module.split("."), name)
    if not (name.startswith("__") or submodule.is_dir() or submodule.with_suffix(".py").exists()):
        for home in MODULES.get(module, ()):
            if name in vars(import_module(home)):
                return getattr(import_module(home), name)
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


def _public_names(module: str) -> list[str]:
    homes = [module, *MODULES.get(module, ())]
    names = {name for home in homes for name in vars(import_module(home))}
    names.update(old.rpartition(".")[2] for old in NAMES if old.rpartition(".")[0] == module)
    return sorted(name for name in names if not name.startswith("_"))


class _Gone(Loader):
    """Loads a module whose file is gone."""

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(_look_up, module.__name__)


class _Reduced(SourceFileLoader):
    """Loads a module that is still there, but without some of its names."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        vars(module)["__getattr__"] = partial(_look_up, module.__name__)


class Finder(MetaPathFinder):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name not in _RELEASED and name not in _PACKAGES:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec and spec.origin:
            if name in _RELEASED:
                spec.loader = _Reduced(name, spec.origin)
            return spec
        spec = ModuleSpec(name, _Gone())
        if name in _PACKAGES:
            # An add-on may lie in a folder of that name.
            spec.submodule_search_locations = [str(_ROOT.joinpath(*name.split(".")))]
        return spec


def install() -> None:
    sys.meta_path.insert(0, Finder())
