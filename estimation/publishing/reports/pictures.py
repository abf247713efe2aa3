"""A document's figures, drawn in a process of their own and kept until their data change.

The renderer takes hundreds of megabytes, which a server or worker would otherwise never give back.
"""

import json
import os
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from django.conf import settings

from estimation.engine.digests import digest_of
from estimation.web.drawing import Spec, bundle_version
from fieldforms.errors import Refused

PAINTER = Path(__file__).with_name("painter.py")
LONGEST_SECONDS = 600
KEPT_SECONDS = 7 * 86_400


def pictures(specs: Sequence[Spec], kind: str) -> list[bytes]:
    """Each chart as `svg` or `png`."""
    folder = Path(settings.UPRIVER_HOME) / "cache" / "figures"
    paths = [folder / f"{digest_of([bundle_version(), spec])}.{kind}" for spec in specs]
    if missing := {path: spec for path, spec in zip(paths, specs, strict=True) if not _keep(path)}:
        _draw(folder, missing)
    return [path.read_bytes() for path in paths]


def _keep(path: Path) -> bool:
    """Whether the picture exists. If so, it is marked as used."""
    try:
        os.utime(path)
    except FileNotFoundError:
        return False
    return True


def _draw(folder: Path, specs: dict[Path, Spec]) -> None:
    work = json.dumps({str(path): spec for path, spec in specs.items()})
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for old in folder.iterdir():
            with suppress(OSError):
                if time.time() - old.stat().st_mtime > KEPT_SECONDS:
                    old.unlink()
        subprocess.run(
            [sys.executable, "-P", PAINTER],
            input=work.encode(),
            capture_output=True,
            check=True,
            timeout=LONGEST_SECONDS,
        )
    except subprocess.CalledProcessError as error:
        cause = error.stderr.decode(errors="replace").strip()[-300:]
        raise Refused(f"A figure could not be drawn: {cause}") from None
    except (OSError, subprocess.TimeoutExpired) as error:
        raise Refused(f"The figures could not be drawn: {error}") from None
