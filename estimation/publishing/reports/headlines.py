"""The sentences that open both the season report and the daily update."""

from estimation.topics.abundance.analysis import SEASON
from estimation.web.documents.blocks import sentences
from estimation.web.documents.subject import Subject
from estimation.web.standing import standings
from estimation.web.wording import between, number


def escapement(subject: Subject, *, brief: bool = False) -> str:
    """The adopted estimate against its goal, or nothing where there is none."""
    standing, total = standings(subject.results).get(subject.species), subject.row(SEASON)
    if standing is None:
        return ""
    run = standing.headline
    fish = f"{'large ' * (total.get('size_class') == 'large')}{subject.name}"
    came = "have come upriver so far" if run.running else "came upriver"
    spread = []
    if total.get("se") is not None:
        spread.append(f"SE {number(total['se'])}")
    if run.lower is not None:
        spread.append(f"95% interval {between(run.lower, run.upper)}")
    return sentences(
        [
            f"{'At least' if run.minimum else 'An estimated'} {number(run.estimate)} {fish} {came}"
            + (f" ({'; '.join(spread)})." if spread else "."),
            standing.sentence,
            total.get("note"),
            None if brief else f"Basis: {run.basis.removesuffix('.')}.",
        ]
    )
