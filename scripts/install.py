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
# The pinned versions may have no wheels for a Python that is newer than this.
NEWEST_PINNED = (3, 15)
# By extra: the module that it brings, and what Upriver cannot do without it.
EXTRAS = {
    "models": ("numpyro", "fit the Bayesian models, which need JAX"),
    "charts": ("vl_convert", "draw charts, which need vl-convert"),
    "postgresql": ("psycopg", "use PostgreSQL, which needs psycopg"),
}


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
    if not _pip_install(".[dev]" if dev else "."):
        sys.exit("The install failed; the reason is above. Run this again to carry on from there.")
    add_extras()
    stamp.write_text(wanted)


def add_extras() -> None:
    """Try what pyproject.toml left out. Its markers go by the machine, and cannot tell when a new
    wheel appears, or when Windows on ARM runs an x64 Python, which has them all."""
    for extra, (module, purpose) in EXTRAS.items():
        if not _has(module) and not _pip_install(f".[{extra}]", optional=True):
            print(f"This computer cannot {purpose}. The rest of Upriver works.", file=sys.stderr)


def _has(module: str) -> bool:
    look = f"import importlib.util as u, sys; sys.exit(not u.find_spec({module!r}))"
    return subprocess.run([str(PYTHON), "-c", look], check=False).returncode == 0


def _pip_install(target: str, *, optional: bool = False) -> bool:
    command = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    # A laptop seldom has a compiler.
    command.append("--prefer-binary")
    if sys.version_info[:2] <= NEWEST_PINNED:
        command += ["--constraint", "constraints.txt"]
    if optional:
        command += ["--only-binary", ":all:"]
    if not sys.dont_write_bytecode:
        command.append("--no-compile")  # Python will compile the few modules that are imported.
    output = subprocess.DEVNULL if optional else sys.stderr
    command += ["--editable", target]
    done = subprocess.run(command, cwd=ROOT, stdout=output, stderr=output, check=False)
    return done.returncode == 0


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036 (any Python may be given this file)
        sys.exit("Upriver needs Python 3.11 or later. Install it, and run this again.")
    install(dev="--dev" in sys.argv)
