import signal
import sys
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.db import connections

from config.celery import FAST_QUEUE, SLOW_QUEUE
from config.serving import parts
from config.serving.command import DEFAULT_PORT, port_number
from config.serving.network import LOOPBACK
from fieldforms.errors import Refused
from fieldforms.management.base import UpriverCommand

WORKERS = {"fast-worker": FAST_QUEUE, "slow-worker": SLOW_QUEUE}


class Command(UpriverCommand):
    help = "Run one part of a server installation: web, fast-worker, slow-worker or beat."

    def add_arguments(self, parser: ArgumentParser) -> None:
        choices = parser.add_subparsers(dest="part", required=True)
        web = choices.add_parser("web", help="the pages and the API, to stand behind a TLS proxy")
        web.add_argument("--host", default=LOOPBACK, help="the address to listen on")
        web.add_argument("--port", type=port_number, default=DEFAULT_PORT, metavar="N")
        web.add_argument("--processes", type=int, default=2, metavar="N")
        web.add_argument("--threads", type=int, default=4, metavar="N", help="in each process")
        for name, job in (
            ("fast-worker", "daily estimates; run one or more"),
            (
                "slow-worker",
                "fits and backups; beside them, imports and reports; run one or more",
            ),
            ("beat", "the timers; run one"),
        ):
            choices.add_parser(name, help=job).add_argument(
                "--ready-file", type=Path, metavar="PATH", help="a file for a health check to test"
            )

    def handle(self, *args: Any, part: str, **options: Any) -> None:
        # As a container's first process, it would otherwise ignore the signal.
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
        connections.close_all()
        if part == "beat":
            parts.run_beat(ready_file=options["ready_file"])
        elif part in WORKERS:
            parts.run_queue(WORKERS[part], ready_file=options["ready_file"])
        elif sys.platform == "win32":
            raise Refused("On Windows, use `upriver serve`.")
        elif min(options["processes"], options["threads"]) < 1:
            raise Refused("--processes and --threads must be at least 1.")
        else:
            parts.run_web(**{key: options[key] for key in ("host", "port", "processes", "threads")})
