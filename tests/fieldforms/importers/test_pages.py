import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from playwright.sync_api import expect

from fieldforms.importers import files
from fieldforms.importers.layout import all_layouts
from fieldforms.importers.page_words import in_page_words
from fieldforms.models.asl import Fish
from fieldforms.models.counts import TowerCount
from fieldforms.models.imports import Draft, DraftFile
from tests.support.browser import assert_accessible

IMPORTS = "/stations/alder/2025/imports/"
SHEET = "Day,Shift,Period 1,2,3,4,5,6,7,8\n14-Jul,2,3,0,1,,,,,\n"


@pytest.fixture
def upload(client, season, biologist):
    client.force_login(biologist)

    def upload(text):
        sheet = SimpleUploadedFile("king.csv", text.encode())
        return client.post(f"{IMPORTS}new/tower/", {"counts-chinook": sheet}, follow=True)

    return upload


def confirm(client, **choices):
    return client.post(f"{IMPORTS}preview/{Draft.objects.get().id}/confirm/", choices, follow=True)


def test_bad_rows_are_skipped_only_by_choice_and_shown_as_text(client, upload):
    assert "“&lt;b&gt;” is not a number" in upload(SHEET + "15-Jul,1,<b>").text
    assert "Nothing was imported" in confirm(client).text
    assert not TowerCount.objects.exists()
    confirm(client, skip_bad_rows="on")
    assert (TowerCount.objects.count(), DraftFile.objects.count()) == (3, 0)


def test_an_entry_made_since_the_preview_brings_a_new_preview(client, upload, enter):
    upload(SHEET)
    enter("tower_count", date="2025-07-14", hour=8, up={"chinook": 9})
    page = confirm(client).text
    assert "changed since the preview" in page
    assert "chinook 9 stored, 3 in the file" in page
    assert TowerCount.objects.count() == 1


def test_a_refusal_names_the_pages_field_and_not_the_commands_flag(upload):
    page = upload(SHEET.replace("14-Jul", "7/8/25")).text
    assert "Say which with “Date order” under More options." in page


def test_advice_names_a_menus_choice_as_the_menu_does():
    said = in_page_words("Add --other-years import.", all_layouts()["counts"])
    assert said.endswith("under Options, set to “Import into their own seasons”.")


def test_an_import_leads_on_to_its_estimates(client, upload):
    upload(SHEET)
    assert 'href="/stations/alder/2025/">See the estimates' in confirm(client).text


def test_an_oversized_upload_is_refused_and_not_kept(upload, monkeypatch):
    monkeypatch.setattr(files, "MOST_BYTES", 10)
    assert "king.csv is over the limit" in upload(SHEET).text
    assert not Draft.objects.exists()


def test_crew_cannot_import(client, season, crew):
    client.force_login(crew)
    assert client.get(IMPORTS).status_code == 403


def test_a_biologist_uploads_settles_the_dates_imports_and_undoes(browsers, season, biologist):
    page = browsers.open(biologist)
    page.goto(IMPORTS)
    page.get_by_text("Choose a layout yourself").click()
    page.get_by_role("link", name="Tower sheets").click()
    content = SHEET.replace("14-Jul", "7/8/25").encode()
    sheet = {"name": "king.csv", "mimeType": "text/csv", "buffer": content}
    page.get_by_label("Chinook counts").set_input_files(sheet)
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_role("alert")).to_contain_text("could have the month or the day first")
    page.get_by_label("Date order").select_option("mdy")
    page.get_by_role("button", name="Preview again").click()
    expect(page.get_by_text("To add")).to_be_visible()
    assert_accessible(page)
    assert not TowerCount.objects.exists()

    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.get_by_role("button", name="Undo this import")).to_be_visible()
    assert TowerCount.counting(season).filter(date="2025-07-08").count() == 3

    page.on("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Undo this import").click()
    expect(page.get_by_text("3 records taken back")).to_be_visible()
    assert not TowerCount.counting(season).exists()


def test_a_column_that_was_not_guessed_is_chosen_on_the_preview(client, season, biologist):
    client.force_login(biologist)
    file = SimpleUploadedFile("f.csv", b"Title\nCaught,Species,Size,Tag\n2025-07-14,coho,640,9\n")
    page = client.post(f"{IMPORTS}new/fish/", {"file": file}, follow=True)
    assert "If “Caught” is the date, read it with “date” under Columns." in page.text
    url, chosen = page.request["PATH_INFO"], {"heading-0": "date", "heading-1": "species"}
    assert "is also read as this" in client.post(url, chosen | {"heading-2": "date"}).text
    client.post(url, chosen)
    client.post(url, chosen | {"heading-2": "length"})
    confirm(client)
    assert list(Fish.objects.values_list("date__day", "length", "tag")) == [(14, 640, None)]


def test_a_template_has_columns_for_the_seasons_species(client, season, biologist):
    client.force_login(biologist)
    assert "tower-counts/template.xlsx" in client.get(f"{IMPORTS}new/tower-counts/").text
    assert ",up_chinook," in client.get(f"{IMPORTS}new/tower-counts/template.csv").text
    assert client.get(f"{IMPORTS}new/tower-counts/template.pdf").status_code == 404


def test_a_sheets_period_columns_are_shown_as_read(upload):
    page = upload(SHEET).text
    assert "10 of 10 read" in page
    assert "Also read, by their headings: Period 1, 2, 3, 4, 5, 6, 7, 8." in page


DROP = """([name, text]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([text], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""
CATCH = "Caught,River,Size,Sex\n2025-07-{0},Spruce,640,F\n2025-07-{0},Aspen,655,M\n"


def test_a_dropped_file_is_mapped_once_and_the_next_day_takes_one_click(
    browsers, season, biologist
):
    page = browsers.open(biologist)
    page.goto(IMPORTS)
    assert_accessible(page)
    page.evaluate(DROP, ["catch 7-14.csv", CATCH.format(14)])
    expect(page.get_by_label("Read as")).to_have_value("fish")
    page.get_by_label("Species", exact=True).fill("coho")
    page.get_by_label("Caught", exact=True).select_option("date")
    page.get_by_label("Size", exact=True).select_option("length")
    page.get_by_role("button", name="Preview again").click()
    expect(page.get_by_role("alert")).to_contain_text("gives the rows' river (Spruce, Aspen)")
    page.get_by_label("Spruce").check()
    assert_accessible(page)
    page.get_by_role("button", name="Preview again").click()
    page.get_by_role("button", name="Import", exact=True).click()

    page.get_by_role("link", name="Import more").click()
    sheet = {"name": "catch 7-15.csv", "mimeType": "text/csv", "buffer": CATCH.format(15).encode()}
    page.get_by_label("Drop your files here").set_input_files(sheet)
    expect(page.get_by_text("Remembered", exact=True)).to_be_visible()
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.get_by_role("button", name="Undo this import")).to_be_visible()
    stored = Fish.objects.order_by("date").values_list("date__day", "species", "length")
    assert list(stored) == [(14, "coho", 640), (15, "coho", 640)]


def test_a_file_that_fits_no_layout_is_given_one_on_the_preview(client, season, biologist):
    client.force_login(biologist)
    file = SimpleUploadedFile("f.csv", b"Wann,Art\n2025-07-14,coho\n")
    page = client.post(f"{IMPORTS}new/auto/", {"file": file}, follow=True)
    assert "No layout fits f.csv, whose headings seem to be: Wann, Art." in page.text
    url = page.request["PATH_INFO"]
    client.post(url, {"read_as": "fish"})
    client.post(url, {"read_as": "fish", "heading-0": "date", "heading-1": "species"})
    confirm(client)
    assert Fish.objects.get().species == "coho"
