import re
import subprocess
import sys
import zipfile

import pytest
import requests

from tests.support.installation import ROOT

pytestmark = pytest.mark.one_stack


@pytest.fixture
def from_wheel(installation, tmp_path):
    """An installation that runs the contents of a freshly built wheel, not the checkout."""
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    installation.program = [sys.executable, "-c", "from config.cli import main; main()"]
    installation.env["PYTHONPATH"] = str(tmp_path / "site")
    return installation


def test_the_wheel_serves_the_demo_apart_from_real_data(from_wheel):
    from_wheel.env["DATABASE_URL"] = f"sqlite:///{from_wheel.home}/real.sqlite3"
    from_wheel.start("--demo")
    assert [path.parent.name for path in from_wheel.home.rglob("*.sqlite3")] == ["demo"]
    with requests.Session() as browser:
        login = browser.get(from_wheel.url, timeout=60)
        form = {
            "username": "manager",
            "password": re.search(r"manager +(\S+)", from_wheel.output)[1],
            "csrfmiddlewaretoken": browser.cookies["csrftoken"],
        }
        overview = browser.post(login.url, form, timeout=60).text
        assert "(simulated)" in overview
        assets = re.findall(r'"(/static/[^"]+)"', overview)
        assert {browser.get(from_wheel.url + path, timeout=60).status_code for path in assets} == {
            200
        }
    assert "Traceback" not in from_wheel.output
