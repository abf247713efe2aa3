from xml.etree import ElementTree

import pytest

from estimation.engine import recomputing
from estimation.web.drawing import charts


@pytest.mark.parametrize("kind", ["svg", "png"])
def test_every_chart_downloads(client, season, manager, count_day, kind):
    count_day("2025-07-01", [1] * 24)
    recomputing.recompute(season.pk)
    client.force_login(manager)
    for name in charts():
        response = client.get(f"/stations/alder/2025/charts/{name}.{kind}")
        assert name in response["Content-Disposition"]
        if kind == "svg":
            assert ElementTree.fromstring(response.content).tag.endswith("svg"), name
        else:
            assert response.content.startswith(b"\x89PNG"), name
