"""A program written against a release keeps working."""

from importlib import import_module

import pytest

from tests.released import surface
from tests.released.comparing import assert_kept, breaks, load

pytestmark = pytest.mark.one_stack


def test_routes_api_commands_settings_forms_and_exports_are_kept(release, season):
    assert_kept(load(release, "surface"), surface.describe(season))


def found_today(released):
    found = {}
    for path, names in released.items():
        try:
            found[path] = surface.names_in(import_module(path), names)
        except ModuleNotFoundError:
            continue
    return found


def test_python_modules_names_and_parameters_are_kept(release):
    released = load(release, "names")
    assert_kept(released, found_today(released), "python")


def test_a_module_or_name_that_is_gone_is_a_break():
    released = {"fieldforms.gone": {}, "fieldforms.errors": {"Gone": {}, "Refused": {}}}
    assert list(breaks(released, found_today(released))) == [
        "fieldforms.gone is gone",
        "fieldforms.errors/Gone is gone",
    ]


@pytest.mark.parametrize(
    ("today", "broken"),
    [
        (lambda season, days=3, extra=None, *, note: None, False),
        (lambda season, days=3, *, note="": None, False),
        (lambda season, *, note: None, True),
        (lambda year, days=3, *, note: None, True),
        (lambda season, days=4, *, note: None, True),
        (lambda season, days, *, note: None, True),
        (lambda season, extra=None, days=3, *, note: None, True),
        (lambda season, days=3, *, note, extra: None, True),
    ],
    ids=["added", "eased", "removed", "renamed", "default", "required", "moved", "new required"],
)
def test_which_changes_of_parameters_are_breaks(today, broken):
    released = surface.signature(lambda season, days=3, *, note: None)
    assert bool(list(breaks(released, surface.signature(today)))) == broken


SYNC = "POST /api/v1/stations/{station}/seasons/{year}/sync/"


@pytest.mark.parametrize(
    ("fixture", "path"),
    [
        ("surface", ["api", SYNC, "responses", "200", "application/json", "fields", "epoch"]),
        ("surface", ["routes", "stations/<slug:station>/<int:year>/tablet-file/"]),
        ("surface", ["commands", "export", "--release", "takes a value"]),
        ("surface", ["commands", "serve", "--demo"]),
        ("surface", ["settings", "fit_seed", "default"]),
        ("surface", ["environment", "UPRIVER_HOME"]),
        ("surface", ["forms", "fish", "fields", "length", "unit"]),
        ("surface", ["exports", "daily", "columns", "variance", "kind"]),
        ("names", ["fieldforms.services.writing", "save_record", "by name", "actor"]),
        ("contents", ["final", "results", "season", 0, "estimate"]),
        ("contents", ["final", "files", "package.zip"]),
        ("contents", ["open", "fixed", "2025-07-12 chinook", "tower_variance"]),
        ("contents", ["open", "entered", "history", "edits", 0, "author"]),
        ("contents", ["carried", "held", "waiting"]),
    ],
    ids=lambda value: value if isinstance(value, str) else value[-1],
)
def test_an_addition_passes_and_a_change_or_a_removal_fails(release, fixture, path):
    released, today = load(release, fixture), load(release, fixture)
    *parents, key = path
    holder = today
    for parent in parents:
        holder = holder[parent]
    holder["added"] = 1
    assert_kept(released, today)
    holder[key] = None
    with pytest.raises(AssertionError, match=f"{key} was"):
        assert_kept(released, today)
    del holder[key]
    with pytest.raises(AssertionError, match=f"{key} is gone"):
        assert_kept(released, today)


def test_a_lost_row_or_a_last_digit_is_a_break():
    assert list(breaks({"rows": [1, 2]}, {"rows": [1]})) == ["rows had 2 items, and has 1"]
    assert list(breaks({"se": 0.3}, {"se": 0.1 + 0.2}))
