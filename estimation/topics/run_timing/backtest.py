"""How well each form of the run-timing model fills stretches hidden in this station's runs."""

from collections.abc import Collection
from dataclasses import asdict, dataclass, field
from typing import Any

from estimation.engine.details import as_details
from estimation.engine.digests import digest_of
from estimation.engine.registry import Analysis, Context, Output
from estimation.engine.results import Results
from estimation.engine.tables import SPECIES, Column, Row, Table
from estimation.methods.run_timing.backtest import LENGTHS, Gap, rounds, try_gaps
from estimation.methods.run_timing.forms import FORMS, Form
from estimation.methods.run_timing.runs import LEAST_PAST_YEARS, Runs, usable
from estimation.methods.sampling import Progress, no_progress, part_of
from estimation.methods.scoring import Trial, score
from estimation.topics.history.past_runs import PastRuns
from estimation.topics.history.runs import form_of, runs_before
from fieldforms.protocol.season import SeasonSettings

NAME = "gap_backtest"
# The form that a season makes by setting switches of its own.
OWN = "own_settings"
YEARS = {"all": (0, 1), "even": (0,), "odd": (1,)}

GAP_BACKTEST = Table(
    "gap-backtest",
    "Gap backtest",
    "A row per species, gap model, gap length and set of years: how hidden days were filled.",
    (
        SPECIES,
        Column("gap_model", "text", "Gap model", f"A named form, or {OWN}.", filter=True),
        Column("gap_days", "integer", "Gap", "The stretches' length. Empty for all.", "days"),
        Column("years", "text", "Years", "all, or half of them: even or odd.", filter=True),
        Column("trials", "integer", "Gaps", "Stretches hidden and filled."),
        Column("bias", "number", "Bias", "The median of (estimate − truth) ÷ truth."),
        Column("error", "number", "Error", "The median of that, without its sign."),
        Column("coverage", "number", "Coverage", "The share of 95% intervals that held the truth."),
        Column("width", "number", "Width", "The median of the interval's width ÷ truth."),
        Column("interval_score", "number", "Interval score", "Its mean; lower is better.", "fish"),
        Column("relative_score", "number", "Relative score", "The same, as a share of each run."),
    ),
)


@dataclass
class Trials:
    # A hash of the form and the runs that it was tried on.
    digest: str
    rows: list[dict[str, Any]] = field(default_factory=list)


@dataclass
class BacktestDetails:
    # By species and form.
    trials: dict[str, Trials] = field(default_factory=dict)
    # By species: the digest of the past runs at the time.
    of: dict[str, str] = field(default_factory=dict)


def compute(
    context: Context,
    *,
    species: Collection[str] = (),
    forms: Collection[str] = (),
    progress: Progress = no_progress,
) -> Output:
    """Try the given species and forms, by default all. Trials whose data are unchanged are kept."""

    season, own = context.season, form_of(context.season)
    offered = FORMS | ({OWN: own} if own and own not in FORMS.values() else {})
    history = runs_before(season.station, season.year)
    kept = Results(season).output(NAME).read(BacktestDetails).trials
    trials: dict[str, Trials] = {}
    waiting = []
    for name, form in offered.items():
        for code in SeasonSettings.of(season).species:
            runs = usable(history.get(code, {}))
            if len(runs) <= LEAST_PAST_YEARS:
                continue
            key = f"{code} {name}"
            digest = digest_of([ANALYSIS.version, asdict(form), runs])
            trials[key] = Trials(digest)
            if key in kept and kept[key].digest == digest and kept[key].rows:
                trials[key] = kept[key]
            elif (code in species or not species) and (name in forms or not forms):
                waiting.append((key, form, runs))
    for index, (key, form, runs) in enumerate(waiting):
        trials[key].rows = _try(form, runs, part_of(progress, index, len(waiting)))
    rows = [
        dict(zip(("species", "gap_model"), key.rsplit(" ", 1), strict=True)) | row
        for key, found in trials.items()
        for row in found.rows
    ]
    tried_on = {
        code: past.digest for code, past in context.earlier["past_runs"].read(PastRuns).items()
    }
    return Output({GAP_BACKTEST.name: rows}, as_details(BacktestDetails(trials, tried_on)))


def _try(form: Form, runs: Runs, progress: Progress) -> list[Row]:
    tried: list[tuple[Gap, Trial]] = try_gaps(form, runs, rounds(runs), progress=progress)
    rows = []
    for years, remainders in YEARS.items():
        for length in (None, *LENGTHS):
            if chosen := [
                trial
                for gap, trial in tried
                if gap.year % 2 in remainders and length in (None, len(gap.days))
            ]:
                rows.append({"years": years, "gap_days": length, **asdict(score(chosen, 0.95))})
    return rows


ANALYSIS = Analysis(
    NAME, compute, (GAP_BACKTEST,), reads=("past_runs",), queue="slow", automatic=False, version=2
)
