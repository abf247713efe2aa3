"""How numbers that rest on a total carry its mark."""

from estimation.engine.tables import Row
from estimation.methods.trust.judgement import Judgement, Trust


def mark_cells(judgement: Judgement) -> Row:
    return {"trust": judgement.trust.value, "trust_reason": judgement.reason}


def is_marked(row: Row) -> bool:
    """A final season of an earlier release has no judgement, and may have `minimum`."""
    return Trust(row["trust"]).marked if row.get("trust") else bool(row.get("minimum"))


def scaled_caution(row: Row) -> str:
    """What to say of numbers of fish or eggs that are scaled to the row's total."""
    trust = row.get("trust")
    if trust == Trust.MINIMUM:
        lead = "The escapement is a minimum, so the numbers scaled to it are minimums too."
    elif trust == Trust.UNRELIABLE:
        lead = "The escapement is unreliable, and so are the numbers scaled to it."
    elif trust == Trust.SO_FAR:
        lead = "The run is still under way, so the numbers scaled to it are those so far."
    else:
        return ""
    return f"{lead} {row['trust_reason'] or ''}".strip()
