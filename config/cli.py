"""The `upriver` command: Django's management commands, on a database that is always ready."""

import ast
import gc
import os
import sys
import textwrap
from importlib.util import find_spec
from pathlib import Path

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.management import (
    CommandError,
    execute_from_command_line,
    get_commands,
    load_command_class,
)
from django.db import OperationalError

from config import __version__
from config.home import find_home, switch_to_demo_home
from config.serving import command as serve

OWN_APPS = {"config", "fieldforms", "estimation"}

# Commands that need no tables, or that exist to look at the schema or move it by hand.
# A backup is of the database as it stands, so it can be made before an upgrade alters it.
LEAVE_DATABASE_ALONE = {
    "backup",
    "check",
    "collectstatic",
    "diffsettings",
    "findstatic",
    "makemigrations",
    "migrate",
    "optimizemigration",
    "restore",
    "showmigrations",
    "spectacular",
    "sqlmigrate",
    "squashmigrations",
}


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
    # Our matrices are small: NumPy's spare threads would only spin, and double a recompute's cost.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        _run(sys.argv[1:])
        sys.stdout.flush()
    except (CommandError, ImproperlyConfigured) as error:
        sys.exit(f"upriver: {error}")
    except OperationalError as error:
        sys.exit(f"upriver: cannot use the database: {error}")
    except BrokenPipeError:
        # The reader (`head`, say) has left. Python would complain again on flushing at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except OSError as error:
        if error.filename is None:
            raise
        sys.exit(f"upriver: {error.filename}: {error.strerror}")
    except KeyboardInterrupt:
        sys.exit(130)


def _run(arguments: list[str]) -> None:
    match arguments:
        case [] | ["help" | "--help" | "-h"]:
            print(_overview())
        case ["version" | "--version"]:
            print(f"Upriver {__version__}")
        # `serve` chooses the home folder, so it must run before the settings are loaded.
        case ["serve", *options]:
            serve.main(options)
        case ["help", "serve"]:
            serve.main(["--help"])
        case [name, *options]:
            if name == "demo":
                switch_to_demo_home()
            _set_up()
            wants_help = "--help" in options or "-h" in options
            if name in get_commands() and name not in LEAVE_DATABASE_ALONE and not wants_help:
                from config.database import ensure_migrated

                ensure_migrated()
            execute_from_command_line(["upriver", *arguments])


def _set_up() -> None:
    """Imports make many objects and no garbage, so the collector would search them in vain."""
    gc.disable()
    try:
        django.setup()
    finally:
        gc.freeze()
        gc.enable()


def _help_of(app: str, name: str) -> str:
    """Read from the source if it is plain text there: importing every command takes a second."""
    spec = find_spec(f"{app}.management.commands.{name}")
    source = Path(spec.origin).read_bytes() if spec and spec.origin else b""
    for node in ast.parse(source).body:
        if isinstance(node, ast.ClassDef) and node.name == "Command":
            for line in node.body:
                match line:
                    case ast.Assign([ast.Name("help")], ast.Constant(str(text))):
                        return text
    return load_command_class(app, name).help


def _overview() -> str:
    _set_up()
    summaries = {"serve": serve.SUMMARY} | {
        name: _help_of(app, name) for name, app in sorted(get_commands().items()) if app in OWN_APPS
    }
    width = max(map(len, summaries)) + 2
    commands = [
        textwrap.fill(
            " ".join(summary.strip().split("\n\n")[0].split()),
            width=88,
            initial_indent=f"  {name:<{width}}",
            subsequent_indent=" " * (width + 2),
        )
        or f"  {name}"
        for name, summary in summaries.items()
    ]
    return "\n".join(
        [
            "Upriver: salmon escapement, from the crew's tablet to the finished dataset.",
            "",
            "usage: upriver COMMAND [options]",
            "",
            *commands,
            "",
            "New here? Try `upriver serve --demo`.",
            "`upriver COMMAND --help` explains a command; `upriver help --commands` adds Django's.",
            f"Data are kept in {find_home()} (set UPRIVER_HOME to move them).",
        ]
    )
