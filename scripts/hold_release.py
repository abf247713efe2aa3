"""Make the fixtures that hold later code to a release, with that release's own code.

    python scripts/hold_release.py COMMIT

See docs/releasing.md.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
GUARD = Path("tests", "released")
# Without these, the release uses a SQLite file and the embedded broker.
SERVER_VARIABLES = ("DATABASE_URL", "CELERY_BROKER_URL")


def git(*arguments: str | Path) -> str:
    done = subprocess.run(["git", *arguments], cwd=ROOT, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"git {arguments[0]} failed: {done.stderr.strip()}")
    return done.stdout.strip()


def make_fixtures(commit: str, scratch: Path) -> Path:
    code, fixtures = scratch / "code", scratch / "fixtures"
    git("archive", "--output", scratch / "code.zip", commit)
    shutil.unpack_archive(scratch / "code.zip", code)
    (code / GUARD).mkdir(exist_ok=True)
    for module in (ROOT / GUARD).glob("*.py"):
        shutil.copy(module, code / GUARD)
    fixtures.mkdir()
    environment = {
        name: value for name, value in os.environ.items() if name not in SERVER_VARIABLES
    }
    environment |= {"PYTHONPATH": str(code), "UPRIVER_HOME": str(scratch / "home")}
    making = f"from tests.released.making import make; make({str(fixtures)!r})"
    command = [sys.executable, "manage.py", "shell", "--no-imports", "--command", making]
    if subprocess.run(command, cwd=code, env=environment).returncode:
        sys.exit(f"The code of {commit} could not make the fixtures. Nothing was written.")
    return fixtures


def main() -> None:
    parser = argparse.ArgumentParser(description="Make the fixtures of a released commit.")
    parser.add_argument("commit", help="a commit or tag")
    commit = git("rev-parse", "--verify", f"{parser.parse_args().commit}^{{commit}}")[:7]
    folder = ROOT / GUARD / "fixtures" / commit
    if folder.exists():
        sys.exit(f"{folder} exists. A release's fixtures are made once.")
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copytree(make_fixtures(commit, Path(scratch)), folder)
    for file in sorted(folder.iterdir()):
        print(f"{file.stat().st_size:>9,}  {file.relative_to(ROOT)}")


if __name__ == "__main__":
    main()
