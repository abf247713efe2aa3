"""The fixtures of each release, and the rule by which today's code is held to them."""

import json
import lzma
from fnmatch import fnmatchcase
from pathlib import Path

HERE = Path(__file__).parent
RELEASES = sorted((HERE / "fixtures").iterdir())


def load(release, name):
    return json.loads(lzma.decompress((release / f"{name}.json.xz").read_bytes()))


def unpack_database(release, home):
    content = lzma.decompress((release / "upriver.sqlite3.xz").read_bytes())
    (home / "upriver.sqlite3").write_bytes(content)


def breaks(released, today, place=""):
    """What is gone or changed. A dict may gain keys, and a `required` list may only lose names."""
    if isinstance(released, dict) and isinstance(today, dict):
        for key, value in released.items():
            inner = f"{place}/{key}" if place else key
            if key not in today:
                yield f"{inner} is gone"
            elif key == "required" and isinstance(value, list):
                yield from (f"{place} requires {name}" for name in today[key] if name not in value)
            else:
                yield from breaks(value, today[key], inner)
    elif isinstance(released, list) and isinstance(today, list):
        if len(released) != len(today):
            yield f"{place} had {len(released)} items, and has {len(today)}"
            return
        for number, pair in enumerate(zip(released, today, strict=True)):
            yield from breaks(*pair, f"{place}/{number}")
    elif released != today or isinstance(released, bool) != isinstance(today, bool):
        yield f"{place} was {released!r}, and is {today!r}"


def assert_kept(released, today, place=""):
    lines = (HERE / "allowed.txt").read_text("utf-8").splitlines()
    allowed = [line for line in lines if line and not line.startswith("#")]
    found = [
        each
        for each in breaks(released, today, place)
        if not any(fnmatchcase(each, pattern) for pattern in allowed)
    ]
    assert not found, "\n".join([f"{len(found)} breaks with the release:", *found[:60]])
