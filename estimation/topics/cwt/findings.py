"""What the page and the report say of coded wire tags."""

from collections import Counter
from typing import Any

from estimation.engine.results import Results
from estimation.engine.tables import Row
from estimation.topics.cwt.analysis import BROODS, HEADS, RETURNS, TagDetails
from estimation.topics.cwt.strays import STRAYS
from fieldforms.protocol.objectives import ObjectiveSettings


def findings(results: Results, species: str) -> dict[str, Any]:
    heads, broods = results.rows(HEADS, species=species), results.rows(BROODS, species=species)
    origins = Counter(head["origin"] for head in heads)
    return {
        "broods": [
            brood | {"rows": results.rows(RETURNS, species=species, brood_year=brood["brood_year"])}
            for brood in reversed(broods)
        ],
        "estimated": any(brood["theta"] is not None for brood in broods),
        "objective": ObjectiveSettings.of(results.season).theta_cv_objective,
        "heads": len(heads),
        "origins": {
            name: origins[name] for name in ("valid", "no_valid_tag", "pending", "unlisted")
        },
        "strays": [head for head in heads if head["origin"] in ("stray", "unlisted")],
        "stray_shares": results.rows(STRAYS, species=species),
        "unaged": results.output("cwt").read(TagDetails).unaged.get(species),
        **_ages([head for head in heads if head["tag_age"] is not None and head["scale_age"]]),
    }


def _ages(heads: list[Row]) -> dict[str, Any]:
    pairs = Counter((head["tag_age"], head["scale_age"]) for head in heads)
    ages = sorted({age for pair in pairs for age in pair})
    misread = [head for head in heads if head["tag_age"] != head["scale_age"]]
    return {
        "ages": ages,
        "age_table": [(tag, [(pairs[tag, scale], tag == scale) for scale in ages]) for tag in ages],
        "compared": len(heads),
        "agreement": 1 - len(misread) / len(heads) if heads else None,
        "misread": misread,
    }
