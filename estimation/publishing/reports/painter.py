"""A script that draws charts: it reads `{path: specification}` and writes each path.

It imports nothing of Upriver's, so that it starts quickly.
"""

import json
import os
import sys
from pathlib import Path

import vl_convert


def main() -> None:
    for name, spec in json.load(sys.stdin.buffer).items():
        path = Path(name)
        if path.suffix == ".svg":
            picture = vl_convert.vegalite_to_svg(spec, allowed_base_urls=[]).encode()
        else:
            picture = vl_convert.vegalite_to_png(spec, scale=2, allowed_base_urls=[])
        # Renamed into place, so that a reader never sees half of it.
        draft = path.with_suffix(f".{os.getpid()}")
        draft.write_bytes(picture)
        draft.replace(path)


if __name__ == "__main__":
    main()
