"""The raw samples are made up, after the layouts that other people's readers expect."""

import zipfile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command

from fieldforms.models.imports import Draft, Import
from fieldforms.models.sonar import SonarRecording

ARIS_NAME = "FCe_alder_2025-07-14_130000_ID_.txt"
ARIS_HEAD = """Total Fish       = {}
Upstream         = 1
Editor ID        = crew

*** Manual Marking (Manual Sizing: Q = Quality, N = Repeat Count) ***

File  Total  Frame#  Dir  R (m)  Theta  L(cm)  dR(cm)  L/dR  Aspect  Time  Date  Latitude  Longitude  Pan  Tilt  Roll  Species  Motion  Q  N  Comment
------------------------------------------------------------
"""  # noqa: E501
PLACE = "N 00 d  0.00000 m  E 000 d  0.00000 m  80.1  -7.5  0.0  Unknown  Running <-->  5  1"
ARIS_MARKS = f"""   1   1   310    Up   5.2   1.5   71.3  0  0  0  13:02:10  2025-07-14  {PLACE}
   1   2   977  Down   8.04  -3.0   52.0   0.0  0.00  0.0  13:06:31  2025-07-14  {PLACE}  a = b
"""
ARIS_KEY = """
*** Source File Key ***

  1.  Source File Name: alder_2025-07-14_130000.aris
      Source File Date: 07/14/2025
     Source File Start: 13:00:00
       Source File End: 01:20:00
"""
ARIS = ARIS_HEAD.format(2) + ARIS_MARKS + ARIS_KEY
ECHOTASTIC = """Version = 2.0
File Name = E:\\Far side\\evening.aris
Total Number Of Marks = 2
Total Time = 20.0 minutes
Date = 07/04/2025
Start Time = 21:20:03

Sample\tPing\tTime\tRange\tAmplitude\tXAngle\tYAngle\tDirection\tLength\tArea\tOperator
120\t400\t1.25\t6.1\t30\t0\t0\t1\t0.65\t0\tcrew
131\t900\t3.5\t7.4\t28\t0\t0\t-1\t0.481\t0\tcrew
"""
COMPILED = """,Date,StartTime,EndTime,FileName,Total,Dir,Length,Date
1,7/14/2025,13:00:00,1:20:00,D:/NEAR side/a.txt,1,Up,71.3,NA
2,NA,13:00:00,1:20:00,D:/NEAR side/a.txt,2,Down,52,7/14/2025
3,7/14/2025,13:00:00,1:20:00,D:/Far/b.txt,NA,NA,NA,NA
"""
BANKS = ("near=nearside", "far=far")


@pytest.fixture
def load(season, tmp_path):
    def load(files, *options, banks=("near",)):
        for name, text in files.items():
            if text is not None:
                (tmp_path / name).write_text(text)
        place = ["--station", "alder", "--year", "2025", "--create", *options]
        paths = [str(tmp_path / name) for name in files]
        call_command("import", "sonar", *place, *(f"--bank={bank}" for bank in banks), *paths)
        return stored(season)

    return load


def stored(season):
    found = SonarRecording.counting(season)
    return sorted((r.site.code, f"{r.date} {r.time}", r.minutes, r.targets) for r in found)


def test_three_layouts_in_a_zip_go_to_the_banks_of_their_folders(load, tmp_path):
    with zipfile.ZipFile(tmp_path / "july.zip", "w") as archive:
        archive.writestr(f"Near side/{ARIS_NAME}", ARIS)
        archive.writestr("Near side/FCe_2025-07-14_140000_ID_.txt", ARIS_HEAD.format(0))
        archive.writestr("evening.aris.txt", ECHOTASTIC.encode("utf-16"))
        archive.writestr("all.csv", COMPILED.replace("13:00", "01:00"))
        archive.writestr("__MACOSX/._all.csv", b"\x00\x05")
    assert load({"july.zip": None}, banks=BANKS) == [
        ("far", "2025-07-04 21:20:03", 20, "650 -481"),
        ("far", "2025-07-14 01:00:00", 20, "none"),
        ("near", "2025-07-14 01:00:00", 20, "713 -520"),
        ("near", "2025-07-14 13:00:00", 20, "713 -520"),
        ("near", "2025-07-14 14:00:00", None, "none"),
    ]


def test_the_report_names_a_silent_bank_and_one_that_is_not_in_use(load, noted):
    load({f"near {ARIS_NAME}": ARIS}, banks=("near", "Far"))
    assert noted(Import.objects.first().report, "No sonar estimate until") == "Far"
    call_command("set", "--station", "alder", "--year", "2025", "sonar_banks=near")
    load({ARIS_NAME: ARIS}, banks=("far",))
    assert noted(Import.objects.first().report, "Stored, but in no estimate") == "far"


def test_a_file_name_that_comes_again_on_another_day_is_another_recording(load):
    rows = "".join(f"7/{day}/2025,13:00,1300.txt,1,Up,71.3\n" for day in (14, 15))
    found = load({"all.csv": f"Date,StartTime,FileName,Total,Dir,Length\n{rows}"})
    assert [(r[1][:10], r[3]) for r in found] == [("2025-07-14", "713"), ("2025-07-15", "713")]


def test_a_row_with_too_many_cells_takes_its_recording_with_it(load):
    text = COMPILED.replace("Down,52,", "Down,52,5,")
    assert [r[0] for r in load({"all.csv": text}, "--skip-bad-rows", banks=BANKS)] == ["far"]


def test_a_new_review_replaces_a_recordings_targets_and_can_be_undone(load, season):
    first = load({ARIS_NAME: ARIS})
    assert load({ARIS_NAME: ARIS}) == first
    assert [r[3] for r in load({ARIS_NAME: ARIS_HEAD.format(0) + ARIS_KEY})] == ["none"]
    call_command("import", "undo", str(Import.objects.first().id))
    assert stored(season) == first


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        (ARIS_NAME, ARIS_HEAD.format(2), "states “2” marks, and has 0"),
        (ARIS_NAME, ARIS.replace("Down", "Left"), "row 10, column D (Dir): “Left” is neither"),
        ("a.aris.txt", ECHOTASTIC.replace("0.65", "65"), "65 m is no fish's length"),
        ("all.csv", COMPILED.replace("Far", "Mid"), "“D:/Mid” names no one bank"),
    ],
)
def test_a_faulty_file_stores_nothing_and_names_the_cause(load, capsys, name, text, cause):
    with pytest.raises(CommandError, match="Nothing was imported"):
        load({name: text}, banks=BANKS)
    assert cause in capsys.readouterr().err
    assert not SonarRecording.objects.exists()


def test_a_skipped_row_takes_its_whole_recording_with_it(load):
    found = load({"all.csv": COMPILED.replace("71.3", "big")}, "--skip-bad-rows", banks=BANKS)
    assert [bank for bank, *_ in found] == ["far"]


def test_the_page_takes_several_files(client, season, biologist):
    client.force_login(biologist)
    texts = {ARIS_NAME: ARIS, "evening.aris.txt": ECHOTASTIC}
    files = [SimpleUploadedFile(name, text.encode()) for name, text in texts.items()]
    imports = "/stations/alder/2025/imports"
    client.post(f"{imports}/new/sonar/", {"file": files, "bank": "Near", "create": "on"})
    client.post(f"{imports}/preview/{Draft.objects.get().id}/confirm/")
    assert [row[3] for row in stored(season)] == ["650 -481", "713 -520"]


VARIANTS = {
    "a colon in the key": ARIS.replace("  1.  Source", "  1:  Source"),
    "L(frm)": ARIS.replace("L(cm)", "L(frm)"),
    "a mark with no direction": ARIS_HEAD.format(3)
    + ARIS_MARKS
    + f"   1   3   990    ??   5.0   1.0   60.0  0  0  0  13:07:00  2025-07-14  {PLACE}\n"
    + ARIS_KEY,
}


@pytest.mark.parametrize("how", VARIANTS)
def test_variants_of_arisfish_read_the_same(load, how):
    plain = load({ARIS_NAME: ARIS})
    assert load({ARIS_NAME: VARIANTS[how]}) == plain
    assert Import.objects.first().report["records"]["unchanged"] == 1


def test_a_file_that_starts_at_its_marks(load):
    targets = load({ARIS_NAME: ARIS})[0][3]
    bare = ARIS[ARIS.index("*** Manual") : ARIS.index("*** Source")]
    assert load({ARIS_NAME.replace("130000", "140000"): bare})[1] == (
        "near",
        "2025-07-14 14:00:00",
        None,
        targets,
    )


def test_a_bank_may_be_called_tower_beside_a_tower(load, station):
    assert station.sites.filter(code="tower", kind="tower").exists()
    load({ARIS_NAME: ARIS}, banks=("tower",))
    assert [found[0] for found in load({ARIS_NAME: ARIS}, banks=("tower",))] == ["tower-sonar-bank"]
