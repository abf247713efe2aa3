import pytest

from tests.support.browser import assert_accessible
from tests.support.installation import wait_for

pytestmark = pytest.mark.one_stack


def test_a_profile_keeps_its_login_across_a_restart_of_the_browser(browsers, crew, tmp_path):
    page = browsers.open(crew, profile=tmp_path)
    page.context.close()
    assert browsers.open(profile=tmp_path).goto("/api/v1/stations/").status == 200
    assert browsers.open().request.get("/api/v1/stations/").status == 401


def test_script_errors_and_accessibility_faults_are_noticed(browsers):
    page = browsers.open(device="phone")
    page.set_content("<button></button><script>console.error('logged'); missing()</script>")
    wait_for(lambda: page.title() == "" and len(browsers.errors) == 2)
    browsers.allow_errors("logged", "missing is not defined")
    with pytest.raises(AssertionError, match="button-name"):
        assert_accessible(page)
