"""What the mark-recapture page shows, from the stored results."""

from collections import defaultdict
from typing import Any

from estimation.engine.registry import Output
from estimation.engine.results import Results
from estimation.engine.tables import Row
from estimation.topics.mark_recapture import wording
from estimation.topics.mark_recapture.details import Findings, RecaptureDetails
from estimation.topics.mark_recapture.tables import ESTIMATES, MATRIX, STRATA, TESTS
from fieldforms.models import ProtocolChange, Season
from fieldforms.protocol.abundance import ESTIMATORS, RecaptureSettings

HISTORY = (
    "estimator",
    "estimator_reason",
    "darroch_strata",
    "pool_marking",
    "pool_recovery",
    "pool_marking_by_species",
    "pool_recovery_by_species",
)


def estimates(output: Output, species: str) -> list[Row]:
    """With words for each row's estimator and fish."""
    rows = []
    for row in output.rows(ESTIMATES, species=species):
        size, joint, by = row["size_class"].partition("_by_")
        rows.append(row | {"size": size, "label": ESTIMATORS[row["estimator"] + joint + by]})
    return rows


def summary(results: Results, species: str) -> dict[str, Any] | None:
    output = results.output("mark_recapture")
    details = output.read(RecaptureDetails).species.get(species)
    if details is None:
        return None
    rows = estimates(output, species)
    pooled = next(row for row in rows if row["size_class"] == details.size_class)
    return {
        "details": details,
        "rows": rows,
        "pooled": pooled,
        "chosen": next((row for row in rows if row["chosen"]), None),
        "recommended": ESTIMATORS.get(details.recommended or ""),
    }


def page(results: Results, species: str) -> dict[str, Any]:
    found = summary(results, species)
    if found is None:
        return {}
    output, details = results.output("mark_recapture"), found["details"]
    size, settings = details.size_class, RecaptureSettings.of(results.season)
    every = output.rows(TESTS, species=species, size_class=size)
    tests = [
        row | {"label": wording.TESTS[row["test"]]}
        for row in every
        if row["subject"] != "comparison"
    ]
    selectivity = []
    for subject in ("size", "sex"):
        own = [row for row in tests if row["subject"] == subject]
        words = wording.explain_case(subject, own[0]["case"], own[0]["evaluation"])
        selectivity.append(own[0] | {"tests": own, "words": words})
    return found | {
        "settings": settings,
        "asked": ESTIMATORS.get(settings.estimator),
        "consistency": [row for row in tests if row["subject"] in ("consistency", "darroch")],
        "selectivity": selectivity,
        "comparisons": _comparisons(every, found, selectivity),
        "notes": _notes(found["rows"]),
        "strata": output.rows(STRATA, species=species),
        "matrix": _matrix(output.rows(MATRIX, species=species), details),
        "treated": [
            (found_as, count, treatment)
            for key, (found_as, treatment) in wording.TREATMENTS.items()
            if (count := details.treated.get(key))
        ],
        "history": _history(results.season),
    }


def _notes(rows: list[Row]) -> list[str]:
    """Each note once, after the estimates that it is about."""
    about = defaultdict(list)
    for row in rows:
        if row["note"]:
            about[row["note"]].append(f"{row['label']}, {row['size']} fish")
    return [f"{'; '.join(names)}: {note}" for note, names in about.items()]


def _comparisons(tests: list[Row], found: dict[str, Any], selectivity: list[Row]) -> list[Row]:
    """Darroch's against Chapman's, and others where selectivity or a choice brings them in."""
    details, pooled = found["details"], found["pooled"]
    wanted = {"darroch", details.chosen, details.recommended}
    wanted |= {f"chapman_by_{each['subject']}" for each in selectivity if each["case"] == "IV"}
    rows = {row["label"]: row for row in found["rows"] if row["size"] == details.size_class}
    return [
        test | {"words": wording.explain_comparison(test, pooled, rows[ESTIMATORS[test["test"]]])}
        for test in tests
        if test["subject"] == "comparison" and test["test"] in wanted
    ]


def _matrix(cells: list[Row], details: Findings) -> dict[str, Any] | None:
    if not cells:
        return None
    capture = details.capture

    def margin(event: str) -> list[Row]:
        labels, field = dict(details.strata[event]), f"{event}_stratum"
        strata = []
        for n, name in enumerate(dict.fromkeys(cell[field] for cell in cells)):
            own = [cell for cell in cells if cell[field] == name]
            recaptured = sum(cell["recaptured"] for cell in own)
            fish = own[0]["marked"] if event == "marking" else own[0]["unmarked"] + recaptured
            strata.append(
                {
                    "label": " + ".join(labels[code] for code in name.split("+")),
                    "cells": [cell["recaptured"] for cell in own],
                    "fish": fish,
                    "unmarked": own[0]["unmarked"],
                    "share": recaptured / fish,
                    "p": capture.p[n] if capture and capture.event == event else None,
                }
            )
        return strata

    return {
        "rows": margin("marking"),
        "columns": margin("recovery"),
        "event": capture and capture.event,
    }


def _history(season: Season) -> list[dict[str, Any]]:
    known = {each.name: each for each in RecaptureSettings.settings() if each.name in HISTORY}
    changes = ProtocolChange.objects.filter(season=season, after__has_any_keys=HISTORY)
    return [
        {
            "change": change,
            "values": [
                (each.label, getattr(each.kind, "labels", {}).get(text, text) or "none")
                for name, each in known.items()
                if name in change.after
                for text in [each.text_of(change.after[name])]
                if name != "estimator_reason" or text not in ("", change.reason)
            ],
        }
        for change in changes.select_related("user")[:20]
    ]
