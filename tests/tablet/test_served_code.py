import json
import shutil
import subprocess
from pathlib import Path

import pytest

from fieldforms.views.tablet import current_release

ROOT = Path(__file__).parents[2]


@pytest.mark.one_stack
def test_the_app_is_served_without_its_comments_but_as_the_same_code():
    if not (shutil.which("node") and (ROOT / "node_modules").exists()):
        pytest.skip("Node.js and the project's Node packages are not installed.")
    modules = {
        name: [(ROOT / "static" / "tablet" / name).read_text(), served.decode()]
        for name, served in current_release().files.items()
        if name.endswith(".js")
    }
    written, served = modules["app.js"]
    assert "// What every screen is given" in written
    assert "// What every screen is given" not in served
    command = ["node", Path(__file__).with_name("same_tokens.js")]
    differing = subprocess.check_output(command, input=json.dumps(modules), text=True)
    assert json.loads(differing) == []
