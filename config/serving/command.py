"""Read the options of `upriver serve`, prepare the installation, and say where to find it."""

import argparse
import errno
import os
import signal
import socket
import sys
from concurrent.futures import ThreadPoolExecutor

import django
from django.core.management import CommandError, call_command
from django.db import connections

from config.home import find_home, switch_to_demo_home
from config.serving import network
from config.serving.supervisor import Supervisor

SUMMARY = "Run Upriver on this computer: the pages, the API and the workers."
DEFAULT_PORT = 8000


def main(arguments: list[str]) -> None:
    options = _parser().parse_args(arguments)
    # Set explicitly: a shell starts background jobs with Ctrl-C ignored.
    for stop_signal in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop_signal, signal.default_int_handler)
    port = _claim_port(network.listen_address(lan=options.lan), options.port)
    # For the links in mail, where UPRIVER_URL is not set.
    os.environ["UPRIVER_SERVED_PORT"] = str(port)
    if options.demo:
        switch_to_demo_home()
    try:
        _serve(port=port, demo=options.demo, lan=options.lan)
    except KeyboardInterrupt:
        print("Upriver has stopped.", file=sys.stderr)


def _serve(*, port: int, demo: bool, lan: bool) -> None:
    django.setup()
    _prepare(demo=demo)
    address = f"http://{network.LOOPBACK}:{port}"
    greeting = [f"\nUpriver is running at {address}/"]
    greeting += _tablet_help(port) if lan else []
    greeting += [] if demo else _first_run_help(address)
    greeting += [f"Data are kept in {find_home()}", "Press Ctrl-C to stop."]
    connections.close_all()
    with Supervisor(port=port, lan=lan) as supervisor:
        supervisor.wait_until_serving()
        print("\n".join(greeting), flush=True)
        supervisor.run_forever()


def _prepare(*, demo: bool) -> None:
    from config.database import ensure_migrated
    from estimation.web.drawing import gzipped_bundle

    # The charts' script takes seconds to make, once, which the first dashboard would wait for.
    with ThreadPoolExecutor() as meanwhile:
        meanwhile.submit(gzipped_bundle)
        ensure_migrated()
        if demo:
            call_command("demo")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="upriver serve", description=SUMMARY)
    parser.add_argument(
        "--demo", action="store_true", help="serve a simulated river, kept apart from real data"
    )
    parser.add_argument(
        "--port",
        type=port_number,
        default=DEFAULT_PORT,
        metavar="N",
        help="the port to listen on (default %(default)s; 0 takes any free one)",
    )
    parser.add_argument(
        "--lan", action="store_true", help="also serve tablets on the local network, over HTTPS"
    )
    return parser


def port_number(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"{text!r} is not a port number from 0 to 65535")
    return int(text)


def _claim_port(host: str, port: int) -> int:
    """Fail before any slow work if the port cannot be had, and turn 0 into a free one."""
    try:
        with socket.create_server((host, port)) as probe:
            return int(probe.getsockname()[1])
    except OSError as error:
        problem = (
            f"port {port} is in use, perhaps by another Upriver. Stop that program"
            if error.errno == errno.EADDRINUSE
            else f"cannot listen on port {port} ({error.strerror}). Ask an administrator"
        )
        raise CommandError(f"{problem}, or choose another port with --port N.") from error


def _tablet_help(port: int) -> list[str]:
    addresses = network.lan_addresses()
    if not addresses:
        return ["This computer is on no local network. Join one, then start Upriver again."]
    return [
        *(f"Tablets use https://{address}:{port}/" for address in addresses),
        f"On a new tablet, first open http://{addresses[0]}:{port}/trust/ and follow the steps.",
    ]


def _first_run_help(address: str) -> list[str]:
    from fieldforms.services.accounts import first_run_link

    link = first_run_link()
    return [f"There is no administrator yet. Create one at {address}{link}"] if link else []
