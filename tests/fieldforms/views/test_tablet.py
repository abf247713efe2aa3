import re
import shutil

import pytest


@pytest.fixture
def app_folder(settings, tmp_path):
    folder = shutil.copytree(settings.STATICFILES_DIRS[0] / "tablet", tmp_path / "tablet")
    settings.STATICFILES_DIRS = [tmp_path]
    return folder


def main_script(client):
    return re.search(r'<script type="module" src="(.+?)"', client.get("/tablet/").text)[1]


def test_a_new_screen_joins_a_new_release_and_the_old_one_is_gone(client, app_folder):
    old = main_script(client)
    assert "immutable" in client.get(old)["Cache-Control"]
    (app_folder / "screens" / "weir.js").write_text("export default [];")
    assert main_script(client) != old
    assert re.search(r'data-screens="[^"]*screens/weir.js', client.get("/tablet/").text)
    assert '"screens/weir.js"' in client.get("/tablet/worker.js").text
    assert client.get(old).status_code == 404


def test_only_crew_and_biologists_are_offered_one_tap_enrolment(client, crew, manager):
    assert client.get("/tablet/session/").json() == {"username": None}
    for user, offered in ((manager, None), (crew, "crew")):
        client.force_login(user)
        assert client.get("/tablet/session/").json()["username"] == offered
