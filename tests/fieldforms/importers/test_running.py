"""The framework, through a layout that spans stations and years."""

from dataclasses import replace

import pytest

from fieldforms.errors import Refused
from fieldforms.importers.files import Upload
from fieldforms.importers.layout import FileInput, Layout, Proposal, Scope
from fieldforms.importers.reader import Column, Shape
from fieldforms.importers.running import run_import
from fieldforms.importers.undoing import undo_import
from fieldforms.kinds import Day
from fieldforms.models import Season, SiteKind
from fieldforms.models.counts import TowerShift

RIVERS = "river,date,shift,who\nalder,2024-07-14,1,A\nbirch,2025-07-14,1,B\n"
UNSLOTTED = replace(TowerShift.form, slot=())


def run(text, form=TowerShift.form, **how):
    def read(job):
        def propose(row):
            date = row.required("date", Day())
            season = job.season(int(date[:4]), row.text("river"))
            values = {"date": date, "shift": row.text("shift"), "observer": row.text("who")}
            values["site"] = job.site(season, SiteKind.TOWER)
            return Proposal(season, form, values, [row], columns={"observer": "who"})

        shape = Shape([Column(name) for name in ("river", "date", "shift", "who")])
        return job.each(job.table(job.files["file"][0], shape), propose)

    layout = Layout("shifts", "Shifts", "", read, (FileInput("file", "File"),), scope=Scope.ANY)
    files = {"file": [Upload("shifts.csv", text.encode())]}
    return run_import(layout=layout, files=files, options={"create": True}, **how)


def test_one_file_may_span_stations_and_years(db):
    done = run(RIVERS)
    assert sorted(map(str, done.seasons.all())) == ["Alder 2024", "Birch 2025"]
    assert undo_import(import_id=done.id).undo_report["reverted"] == 2


def test_a_user_must_be_a_biologist_at_every_station(biologist, outsider):
    with pytest.raises(Refused, match="not a biologist at a station “birch”"):
        run(RIVERS, user=biologist)
    assert not Season.objects.filter(year=2024).exists()
    with pytest.raises(Refused, match="biologist role at each"):
        undo_import(import_id=run(RIVERS).id, user=biologist)


def test_a_value_that_the_form_refuses_is_traced_to_its_cell(db):
    done = run(RIVERS.replace(",B", "," + "B" * 101))
    assert not done.stored
    assert (
        "shifts.csv, row 3, column D (who): 101 characters" in done.report["notes"][0]["items"][0]
    )


def test_two_rows_for_one_slot_are_skipped_if_alike_and_bad_if_not(db):
    done = run(RIVERS + "alder,2024-07-14,1,A\nbirch,2025-07-14,1,C\n", skip_bad_rows=True)
    (file,) = done.report["files"]
    assert (file["rows"], file["added"], file["skipped"], file["bad"]) == (5, 2, 2, 1)


def test_without_a_slot_alike_rows_are_separate_records_that_import_once(db):
    twins = RIVERS + "alder,2024-07-14,1,A\n"
    assert run(twins, UNSLOTTED).report["records"]["added"] == 3
    more = run(twins + "alder,2024-07-14,1,A\n", UNSLOTTED).report["records"]
    assert (more["unchanged"], more["added"]) == (3, 1)
