"""The season's projected total, and its track record."""

from estimation.engine.parts import Parts

PARTS = Parts(
    analyses=("analysis", "past_runs"),
    pages=("pages", "backtest_page"),
    charts=("charts",),
    sections=("report",),
)
