import pytest

from fieldforms.checks import engine
from fieldforms.errors import Refused
from fieldforms.models import Flag, Version
from fieldforms.models.counts import TowerCount
from fieldforms.services.changes import COMMAND_LINE, Change
from fieldforms.services.corrections import restore_version
from fieldforms.services.protocols import change_protocol
from fieldforms.services.writing import apply_changes, restore_history
from fieldforms.signals import season_changed

COUNT = {"date": "2025-07-14", "hour": 3, "up": {"chinook": 4}}


def standing_flags():
    return Flag.objects.filter(cleared_at=None, rule="outside_season")


def test_history_cannot_be_changed_or_deleted(enter):
    enter("tower_count", **COUNT)
    versions = Version.objects.all()
    for change in (versions.delete, versions.get().delete, lambda: versions.update(reason="x")):
        with pytest.raises(TypeError):
            change()


def test_restoring_a_version_also_blanks_what_was_added_since(enter, season):
    first = enter("tower_count", **COUNT)
    enter("tower_count", record_id=first.id, up={"chinook": 5, "chum": 1}, comment="Recount")
    restored = restore_version(season=season, actor=COMMAND_LINE, version=Version.objects.first())
    assert (restored.values, restored.version) == (first.values, 3)


def test_a_save_that_changes_nothing_raises_no_revision(enter, season):
    enter("tower_count", record_id=enter("tower_count", **COUNT).id, **COUNT)
    assert season.revision == 1


def test_a_change_is_announced_only_after_its_commit(enter, django_capture_on_commit_callbacks):
    heard = []

    def listen(revision, **_):
        heard.append(revision)

    season_changed.connect(listen)
    with django_capture_on_commit_callbacks(execute=True):
        enter("tower_count", **COUNT)
        assert heard == []
    assert heard == [1]


def test_a_long_batch_keeps_slots_and_revisions_straight(season, monkeypatch):
    monkeypatch.setattr("fieldforms.services.writing.CHANGES_AT_A_TIME", 3)
    changes = [Change(TowerCount.form, {**COUNT, "hour": hour % 5}) for hour in range(7)]
    outcomes = apply_changes(season=season, actor=COMMAND_LINE, changes=changes)
    assert [outcome.status for outcome in outcomes] == ["applied"] * 5 + ["conflict"] * 2
    assert [version.revision for version in Version.objects.all()] == list(range(1, 8))


def test_an_unlikely_date_is_saved_flagged_and_cleared_when_mended(enter):
    entry = enter("tower_count", **{**COUNT, "date": "2024-07-14"})
    assert standing_flags().get().record_id == entry.id
    enter("tower_count", record_id=entry.id, date="2025-07-14")
    assert not standing_flags().exists()


def test_a_change_of_settings_checks_the_records_again(enter, season):
    enter("tower_count", **COUNT)
    change_protocol(season=season, actor=COMMAND_LINE, settings={"last_day": "2025-07-10"})
    assert "2025-07-10" in standing_flags().get().message


def test_a_faulty_rule_does_not_cost_the_entry(enter, monkeypatch):
    faulty = engine.Rule("faulty", "Faulty", None, lambda entry: ["all"], lambda *_: 1 / 0)
    monkeypatch.setitem(engine.RULES, "faulty", faulty)
    assert enter("tower_count", **COUNT).counts


def test_an_edit_does_not_move_a_record_in_the_order_of_entry(season, enter):
    first, second = (Change(TowerCount.form, {**COUNT, "hour": hour}) for hour in (5, 4))
    edit = Change(TowerCount.form, {"clarity": 1}, first.record_id)
    apply_changes(season=season, actor=COMMAND_LINE, changes=[first, second, edit])
    enter("tower_count", record_id=first.record_id, clarity=2)
    assert list(TowerCount.objects.order_by("hour").values_list("entry_order", flat=True)) == [2, 1]


def test_a_history_is_restored_only_into_an_empty_season(season, enter):
    enter("tower_count", date="2025-07-14", hour=3, up={"chinook": 4})
    with pytest.raises(Refused, match="only into an empty season"):
        restore_history(season=season, versions=[])
