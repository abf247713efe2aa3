"""The demo's weir, on every page that a manager or a biologist reads."""

import datetime
import re

import pytest
from django.utils.html import strip_tags

from estimation.engine import recomputing
from estimation.topics.simulation import ROLES, Demo
from estimation.topics.weir import demo
from fieldforms.models import Season

pytestmark = pytest.mark.one_stack


def test_the_demos_weir_has_a_forecast_and_no_page_speaks_of_a_tower(client, biologist):
    demo.build(Demo(dict.fromkeys(ROLES, biologist)))
    season = Season.objects.filter(station__code=demo.STATION).first()
    results = recomputing.recompute(season.pk)
    assert not results.failures
    client.force_login(biologist)
    home = f"/stations/{demo.STATION}/{season.year}/"
    _, _, flood = demo.YEARS[0]
    days = [results.today - datetime.timedelta(back) for back in (1, demo.TODAY - flood)]
    texts = {}
    for page in ("", "forecast/", "history/", *(f"days/{day}/" for day in days)):
        reply = client.get(home + page)
        assert reply.status_code == 200, page
        # An override may name any source.
        body = re.sub(r"(?s)<(select|script|head)\b.*?</\1>", "", reply.content.decode())
        texts[page] = " ".join(strip_tags(body).split())
    assert "so the day is a census" in texts[f"days/{days[0]}/"]
    assert "those seen are a minimum" in texts[f"days/{days[1]}/"]
    assert "removed above the weir" in texts[""]
    assert results.output("forecast").tables["forecast"]
    assert not re.findall(r"(?i).{0,40}(?:tower|shift).{0,40}", " ".join(texts.values()))
