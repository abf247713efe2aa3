import pytest

from estimation.publishing.exports.registry import exports


@pytest.fixture(autouse=True)
def no_report(monkeypatch):
    """Leaves the season report, whose figures take seconds to draw, out of releases."""
    kept = {name: export for name, export in exports().items() if name != "report"}
    monkeypatch.setattr("estimation.publishing.releases.lifecycle.exports", lambda: kept)
