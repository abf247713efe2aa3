"""The dashboard's word on what has come by text message only."""

from typing import Any

from estimation.engine.results import Results
from estimation.topics.fish.progress import fish_toward_objectives
from estimation.topics.planning.sample_targets import sample_targets
from estimation.web.pages import Panel, add_panel
from estimation.web.wording import days, some_dates
from fieldforms.protocol.season import SeasonSettings
from fieldforms.relay.standing import relayed_dates, relayed_fish

# By a tally's field: its label, and its name among the season's fish and targets.
TALLIES = {
    "tagged": ("Tagged", "marked"),
    "examined": ("Examined for marks", "examined"),
    "scales": ("Sampled for scales", "scales"),
}


def summary(results: Results, species: str) -> dict[str, Any] | None:
    season = results.season
    dates = relayed_dates(season)
    if not dates:
        return None
    relayed = relayed_fish(season, species)
    synced = [f for f in fish_toward_objectives(season) if f.species == species] if relayed else []
    targets = sample_targets(season) if species == SeasonSettings.of(season).species[0] else {}
    tallies = [
        {
            "label": label,
            "relayed": relayed[field],
            "total": relayed[field] + sum(getattr(fish, name) for fish in synced),
            "target": targets.get(name),
            "with_marks": relayed.get("with_marks", 0) if field == "examined" else None,
        }
        for field, (label, name) in TALLIES.items()
        if field in relayed
    ]
    return {
        "days": f"{days(len(dates))} ({some_dates(dates)})",
        "tallies": tallies,
        "large_only": bool(targets.get("least_length")),
    }


add_panel(Panel("estimation/topics/relay/panel.html", summary, order=25))
