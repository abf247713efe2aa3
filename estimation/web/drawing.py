"""Charts: one Altair specification each, drawn by the browser or rendered to a file."""

import datetime
import gzip
import subprocess
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.metadata import version
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Any

from django.conf import settings

from estimation.engine.parts import modules_of
from estimation.engine.results import Results
from estimation.engine.tables import Row
from estimation.installed import why_no_charts

Datasets = dict[str, list[Row]]
Spec = dict[str, Any]

INK, MUTED, RULE = "#1d2b32", "#5b6b73", "#e3e8ea"
# These have the same widths, so labels laid out on the server fit on the reader's machine.
FILE_FONT = "Arial, 'Liberation Sans', Helvetica, sans-serif"
THEME: Spec = {
    "font": "system-ui, -apple-system, 'Segoe UI', Roboto, 'Liberation Sans', sans-serif",
    "background": "white",
    "view": {"stroke": None},
    "axis": {
        "domainColor": "#b8c3c8",
        "tickColor": "#b8c3c8",
        "gridColor": RULE,
        "labelColor": MUTED,
        "labelFontSize": 12,
        "titleColor": MUTED,
        "titleFontSize": 12,
        "titleFontWeight": "normal",
    },
    "axisY": {"domain": False, "ticks": False, "labelPadding": 6, "minExtent": 44},
    "legend": {
        "orient": "bottom",
        "title": None,
        "labelColor": INK,
        "labelFontSize": 12,
        "symbolType": "square",
        "symbolSize": 150,
        "offset": 10,
        "columns": 6,
    },
}


@dataclass(frozen=True)
class Chart:
    """`build` names its datasets but holds no data, so Altair runs once in a process's life.

    The `kind`s of a dataset named `legend` are offered to expressions as `legend_entries`.
    """

    name: str
    build: Callable[[], Any]
    data: Callable[[Results, str], Datasets]

    @cached_property
    def template(self) -> Spec:
        spec: Spec = self.build().to_dict(validate=False)
        return spec | {"config": THEME, "autosize": {"type": "fit-x", "contains": "padding"}}

    def spec(self, results: Results, species: str, *, width: int = 900) -> Spec:
        datasets = self.data(results, species)
        spec: Spec = self.template | {"width": width, "datasets": datasets}
        if "legend" in datasets:
            entries = {"name": "legend_entries", "value": [r["kind"] for r in datasets["legend"]]}
            spec["params"] = [*spec.get("params", ()), entries]
        # Vega gives a legend with no entries an infinite height.
        if not any(datasets.values()) or datasets.get("legend") == []:
            spec["config"] = THEME | {"legend": {"disable": True}}
        return spec


@cache
def charts() -> dict[str, Chart]:
    modules = modules_of("charts")
    return {chart.name: chart for module in modules for chart in module.CHARTS}


def render(spec: Spec, kind: str) -> bytes:
    """The chart as an `svg` or `png` file."""
    import vl_convert

    spec = spec | {"config": spec["config"] | {"font": FILE_FONT}}
    if kind == "svg":
        return vl_convert.vegalite_to_svg(spec, allowed_base_urls=[]).encode()
    return vl_convert.vegalite_to_png(spec, scale=2, allowed_base_urls=[])


def instant(day: str | datetime.date, shift: float = 0) -> int:
    """A date, plus `shift` days, for a UTC time scale: no browser's zone can move it."""
    days = datetime.date.fromisoformat(str(day)) - datetime.date(1970, 1, 1)
    return round((days.days + shift) * 86_400_000)


@cache
def bundle_version() -> str:
    return "" if why_no_charts() else version("vl-convert-python")


_MAKE_BUNDLE = (
    "import sys, vl_convert as v; sys.stdout.buffer.write(v.javascript_bundle().encode())"
)
_making_bundle = threading.Lock()


def gzipped_bundle() -> bytes:
    """Vega, Vega-Lite and Vega-Embed for the browser, made once and kept in the home folder."""
    if why_no_charts():
        return gzip.compress(b"")
    path = Path(settings.UPRIVER_HOME) / "cache" / f"vega-{bundle_version()}.js.gz"
    with _making_bundle:
        if not path.exists():
            # In a process of its own: it takes seconds, during which saves must go on.
            command = [sys.executable, "-c", _MAKE_BUNDLE]
            script = subprocess.run(command, capture_output=True, check=True).stdout
            path.parent.mkdir(parents=True, exist_ok=True)
            with NamedTemporaryFile(dir=path.parent, delete=False) as draft:
                draft.write(gzip.compress(script))
            Path(draft.name).replace(path)
    return path.read_bytes()
