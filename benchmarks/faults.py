"""Break each part in turn while tablets write, and check that nothing is lost, doubled or stale.

Every server is started here, on a loopback port of its own. Linux only.
"""

import argparse
import errno
import shutil
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from tests.support import faults
from tests.support.deployment import Deployment, deployment
from tests.support.faults import Tablets
from tests.support.installation import Installation, Stack

MEGABYTE = 2**20
LARGEST_SMALL_DISK = 512 * MEGABYTE
RACES = 10


def race(deployed: Deployment, tablets: Tablets) -> None:
    """Bursts from several tablets, through two web processes and two workers, with no beat."""
    deployed.parts["beat"].stop()  # Its sweep would mend a stale result before it was seen.
    for _ in range(RACES):
        with tablets.writing():
            tablets.wait_for_saves(30)
        tablets.audit()
    deployed.parts["beat"].start()


@contextmanager
def filled(disk: Path) -> Iterator[None]:
    with tempfile.TemporaryFile(dir=disk, buffering=0) as filler:
        try:
            for _ in range(LARGEST_SMALL_DISK // 4096):
                filler.write(bytes(4096))
        except OSError as error:
            if error.errno != errno.ENOSPC:
                raise
        yield


def fill_disk(disk: Path, installation: Installation, tablets: Tablets) -> None:
    with tablets.writing(may_meet=[503]):
        with filled(disk):
            tablets.wait_for_failures(15)
            tablets.finish()
            failed = installation.run("backup", "--output", disk, check=False)
            assert failed.returncode, "A backup onto a full disk must fail."
            assert "Traceback" not in failed.stderr, failed.stderr
            assert not list(disk.glob("*upriver-*.zip*"))
        # PostgreSQL shuts down if it cannot write its log. Compose would start it again.
        if isinstance(installation, Deployment) and not installation.postgres.running:
            installation.postgres.start()


def play(name: str, scenario: Callable[[Any, Tablets], None], tablets: Tablets) -> None:
    before = len(tablets.acknowledged)
    scenario(tablets.installation, tablets)
    began = time.monotonic()
    tablets.wait_until_fresh()
    waited = time.monotonic() - began
    tablets.audit()
    print(
        f"ok  {name:<36} {len(tablets.acknowledged) - before:>4} saves, "
        f"slowest answer {tablets.slowest:.1f} s, fresh after {waited:.1f} s, "
        f"failures {dict(Counter(tablets.failures))}",
        flush=True,
    )


def on_servers(folder: Path, disk: Path | None) -> None:
    with deployment(folder, database_inside=disk) as deployed:
        deployed.up("fast-worker")
        tablets = Tablets(deployed, count=4)
        play("kill -9 the web processes", faults.kill_web_processes, tablets)
        play("kill -9 the whole web server", faults.kill_web, tablets)
        play("kill -9 the workers", faults.kill_workers, tablets)
        play("kill -9 Redis", faults.kill_redis, tablets)
        play("kill -9 PostgreSQL", faults.kill_postgres, tablets)
        if disk:
            play("fill PostgreSQL's disk", partial(fill_disk, disk), tablets)
        play("racing writes", race, tablets)


def embedded(folder: Path, disk: Path | None) -> None:
    with (
        tempfile.TemporaryDirectory(dir=disk or folder) as home,
        Stack().installation(Path(home)) as installation,
    ):
        tablets = Tablets(installation)
        installation.start()
        play("kill -9 all of `serve`", faults.kill_embedded_server, tablets)
        play("kill -9 its web server and worker", faults.kill_embedded_children, tablets)
        play("forbid its writes", faults.forbid_writing, tablets)
        if disk:
            play("fill its disk", partial(fill_disk, disk), tablets)


def main() -> None:
    stacks = {"servers": on_servers, "embedded": embedded}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stack", choices=list(stacks), help="only this one")
    parser.add_argument(
        "--small-disk",
        type=Path,
        metavar="FOLDER",
        help="a scratch file system of 200 to 512 MB, which will be filled",
    )
    options = parser.parse_args()
    disk = options.small_disk
    if disk and (not disk.is_dir() or shutil.disk_usage(disk).total > LARGEST_SMALL_DISK):
        parser.error(f"{disk} is not a folder on a file system of at most 512 MB")
    for name in [options.stack] if options.stack else stacks:
        logs = Path(tempfile.mkdtemp(prefix="upriver-faults-"))
        print(f"The {name} stack. If it fails, its logs stay in {logs}", flush=True)
        stacks[name](logs, disk)
        shutil.rmtree(logs)


if __name__ == "__main__":
    main()
