"""Sonar, as a source of daily counts."""

from collections.abc import Iterator, Sequence

from estimation.engine.registry import Context
from estimation.engine.results import Results
from estimation.engine.tables import Row, fish_column
from estimation.methods.daily import Candidates, Day, Method
from estimation.topics.passage.sources import DayMethod, Source
from estimation.topics.sonar.day import account
from estimation.web.wording import some_dates

_PREFIXES = {Method.SONAR_THRESHOLD: "threshold", Method.SONAR_MIXTURE: "sonar"}


def _cells(
    context: Context, species: str, days: Sequence[Day], candidates: Candidates
) -> Iterator[Row]:
    for day in days:
        row: Row = {}
        for method, prefix in _PREFIXES.items():
            if found := candidates.get(method, {}).get(day.date):
                row |= {f"{prefix}_estimate": found.estimate, f"{prefix}_variance": found.variance}
        yield row


def _cautions(results: Results, species: str, rows: Sequence[Row]) -> Iterator[str]:
    if by_length := [row["date"] for row in rows if row["method"] == Method.SONAR_THRESHOLD]:
        yield (
            f"Sonar stands in for the tower on {some_dates(by_length)}, "
            "telling species apart by length alone."
        )


SOURCE = Source(
    "sonar",
    "Sonar",
    forms=("sonar_recording", "sonar_count"),
    methods=(
        DayMethod(Method.SONAR_MIXTURE, "Sonar, mixture", "#4b3f94", 40, in_history="sonar"),
        DayMethod(
            Method.SONAR_THRESHOLD, "Sonar, by length", "#9c90d8", 50, in_history="sonar_threshold"
        ),
    ),
    columns=(
        fish_column("threshold_estimate", "Threshold estimate", "Sonar, species told by a length."),
        fish_column("threshold_variance", "Threshold variance", "Its variance."),
        fish_column(
            "sonar_estimate", "Sonar estimate", "Sonar, species told by the mixture model."
        ),
        fish_column("sonar_variance", "Sonar variance", "Its variance."),
    ),
    cells=_cells,
    account=account,
    described=lambda season: "Sonar estimated the days that nothing else observed.",
    cautions=_cautions,
    stands_in=True,
)
