"""Hashes of plain JSON, by which outputs and their inputs are told apart."""

import hashlib
import json
from dataclasses import asdict
from typing import Any

from estimation.engine.registry import Output


def digest_of(value: Any) -> str:
    text = json.dumps(value, sort_keys=True, allow_nan=False)
    return hashlib.blake2b(text.encode(), digest_size=16).hexdigest()


def content_of(output: Output) -> dict[str, Any]:
    headlines = [asdict(headline) for headline in output.headlines]
    return {"tables": output.tables, "details": output.details, "headlines": headlines}
