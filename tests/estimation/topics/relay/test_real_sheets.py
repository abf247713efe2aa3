"""The agency's 2025 sheets, sent as text messages. docs/relay.md quotes these figures."""

from collections import Counter, defaultdict

import pytest
from django.core.management import call_command

from estimation.engine import recomputing
from estimation.topics.passage.tables import DAILY
from fieldforms.models import Season
from fieldforms.models.counts import TowerCount
from fieldforms.services import stations
from tests.support.camp import counting


def daily(season):
    recomputing.recompute(season.pk)
    return recomputing.load(season.pk).rows(DAILY)


@pytest.mark.one_stack
@pytest.mark.parametrize(("river", "days", "longest"), [("Chena", 43, 121), ("Salcha", 44, 143)])
def test_each_day_fits_one_message_and_gives_the_same_numbers(
    season, crew, camps, paste, shared_data, river, days, longest
):
    sheet = f"{shared_data}/chena-salcha-2025/input/{river}{{}}_vis20min.csv".format
    counts = ["--counts", f"chinook={sheet('King')}", "--counts", f"chum={sheet('Chum')}"]
    place = ["--station", "sheets", "--year", "2025"]
    call_command("import", "tower", "--create", *place, "--clarity", sheet("Clarity"), *counts)
    imported = Season.objects.get(station__code="sheets")
    by_date = defaultdict(list)
    for values in counting(TowerCount, imported):
        # The sheets have net counts, and a tablet has both directions.
        up = {species: max(net, 0) for species, net in values["net"].items()}
        down = {species: max(-net, 0) for species, net in values["net"].items()}
        by_date[values["date"]].append(
            values | {"site": "tower", "up": up, "down": down, "net": {}}
        )
    station = stations.create_station(code=river.lower(), name=river)
    stations.create_site(station=station, code="tower", kind="tower")
    stations.set_role(station=station, user=crew, role="crew")
    relayed = stations.create_season(station=station, year=2025)

    sent = camps(relayed).tower_days(by_date)
    texts = [text for day in sent for text in day]
    paste("\n".join(texts), into=relayed)
    assert daily(relayed) == daily(imported)
    assert (Counter(map(len, sent)), max(map(len, texts))) == ({1: days}, longest)
