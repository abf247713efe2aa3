import re
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest
import requests

from tests.support.installation import ROOT

pytestmark = pytest.mark.one_stack


@pytest.fixture
def from_wheel(installation, tmp_path):
    """An installation that runs a freshly built wheel, which pip put in a new environment."""
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    environment = tmp_path / "environment"
    venv.create(environment, symlinks=True)
    python = environment / "bin" / "python"
    install = ["--python", python, "install", "--no-deps", "--no-index", *tmp_path.glob("*.whl")]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True, capture_output=True)
    # The dependencies are borrowed. An editable install among them stays out of sight, since
    # the .pth files of a folder that is added in this way are not read.
    packages = Path(sysconfig.get_path("purelib", vars={"base": environment}))
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    installation.program = [environment / "bin" / "upriver"]
    installation.env.pop("PYTHONPATH", None)
    where = [python, "-c", "import importlib.util as u; print(u.find_spec('config').origin)"]
    found = subprocess.check_output(where, cwd=tmp_path, env=installation.env, text=True)
    assert found.startswith(str(packages))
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
    manual = requests.get(f"{from_wheel.url}/help/managers/", timeout=60).text
    picture = re.search(r'src="(/help/[^"]+)"', manual)[1]
    assert requests.get(from_wheel.url + picture, timeout=60).content.startswith(b"\x89PNG")
    assert "Traceback" not in from_wheel.output
