"""Make `.venv` and install Upriver in it at the pinned versions. With `--dev`, its tools too.

Does nothing when the last install was made from the same files.
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(*, dev: bool) -> None:
    # The path counts too: a virtual environment does not survive being moved.
    inputs = [(ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt")]
    digest = hashlib.sha256(b"".join([os.fsencode(ROOT), *inputs])).hexdigest()
    stamp = VENV / "upriver-installed"
    wanted = f"{digest} dev" if dev else digest
    if PYTHON.exists() and stamp.exists() and stamp.read_text().startswith(wanted):
        return
    print("Installing into .venv. The first time, this takes a minute or two...", file=sys.stderr)
    if not (PYTHON.exists() and any(PYTHON.parent.glob("pip*"))):
        venv.create(VENV, with_pip=True, symlinks=os.name != "nt")
    options = "--quiet --disable-pip-version-check --constraint constraints.txt"
    if not sys.dont_write_bytecode:
        options += " --no-compile"  # Python will compile the few modules that are imported.
    target = ".[dev]" if dev else "."
    command = [str(PYTHON), "-m", "pip", "install", *options.split(), "--editable", target]
    if subprocess.run(command, cwd=ROOT, stdout=sys.stderr, check=False).returncode:
        sys.exit("The install failed; the reason is above. Run this again to carry on from there.")
    stamp.write_text(wanted)


if __name__ == "__main__":
    install(dev="--dev" in sys.argv)
