"""The sentences that open both the season report and the daily update."""

from estimation.methods.trust.judgement import Trust
from estimation.topics.abundance.tables import SEASON
from estimation.web.documents.blocks import sentences
from estimation.web.documents.subject import Subject
from estimation.web.standing import standings
from estimation.web.wording import number


def escapement(subject: Subject, *, brief: bool = False) -> str:
    """The adopted estimate against its goal, or nothing where there is none."""
    standing, total = standings(subject.results).get(subject.species), subject.row(SEASON)
    if standing is None:
        reason = total.get("trust_reason")
        return f"There is no season total. {reason}" if reason else ""
    run = standing.headline
    fish = f"large {subject.name}" if total.get("size_class") == "large" else subject.name
    came = "have come upriver so far" if run.running else "came upriver"
    spread = []
    if standing.spread and total.get("se"):
        spread.append(f"SE {number(total['se'])}")
    if standing.spread:
        spread.append(standing.spread.lower())
    opening = (standing.qualifier or "an estimated").capitalize()
    marks = {
        Trust.MINIMUM: "This total is a minimum.",
        Trust.UNRELIABLE: "This total is unreliable.",
    }
    return sentences(
        [
            f"{opening} {number(run.estimate)} {fish} {came}"
            + (f" ({'; '.join(spread)})." if spread else "."),
            standing.sentence,
            marks.get(standing.trust),
            total.get("note"),
            None if brief else f"Basis: {run.basis.removesuffix('.')}.",
        ]
    )
