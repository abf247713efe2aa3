import time
from typing import Any

from django.core.management.base import CommandError, CommandParser

from estimation.engine import recomputing
from estimation.engine.bayesian import runner, runs
from estimation.engine.bayesian.runner import Outcome
from estimation.models import Fit, FitRun
from fieldforms.management.base import UpriverCommand, add_season_arguments, season_from
from fieldforms.models import Season

LINE_WIDTH = 70


class Command(UpriverCommand):
    requires_system_checks = ["analyses"]
    help = "Fit a season's Bayesian models whose data have changed, and update its estimates."

    _last_shown: tuple[str, int] | None = None

    def add_arguments(self, parser: CommandParser) -> None:
        add_season_arguments(parser)
        parser.add_argument(
            "--again", action="store_true", help="also fit the models whose data have not changed"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        season = season_from(options)
        try:
            outcomes = runner.execute(
                self._claim(season), again=options["again"], watch=self._show, tell=self._tell
            )
        except runs.Superseded:
            raise CommandError("This run was taken for dead, and has stopped. Try again.") from None
        if failures := recomputing.recompute(season.pk, retry_failures=True).failures:
            causes = "; ".join(f"{name}: {error}" for name, error in failures.items())
            raise CommandError(f"The estimates could not be brought up to date ({causes}).")
        _judge(season, outcomes)

    def _claim(self, season: Season) -> FitRun:
        told = False
        while True:
            run, _ = runs.request(season=season, trigger=FitRun.Trigger.COMMAND)
            if runs.claim(run.pk):
                return run
            if not told:
                self.say("The season's models are being fitted already. Waiting for that to end…")
                told = True
            time.sleep(1)

    def _show(self, step: str, done: float) -> None:
        # A terminal gets one line that changes; a log gets a line for each quarter.
        grain = 1 if self.stderr.isatty() else 25
        percent = int(done * 100) // grain * grain
        if percent < 100 and self._last_shown != (step, percent):
            self._last_shown = step, percent
            line = f"{step}: {percent}%"
            self.stderr.write(self._padded(line), str, ending="\r" if grain == 1 else "\n")

    def _tell(self, outcome: Outcome) -> None:
        self.say(self._padded(f"{outcome.job.title}: {_verdict(outcome)}"))

    def _padded(self, line: str) -> str:
        return line.ljust(LINE_WIDTH) if self.stderr.isatty() else line


def _verdict(outcome: Outcome) -> str:
    fit = outcome.fit
    if fit.state == Fit.State.TOO_LITTLE_DATA:
        return f"not fitted. {fit.message}"
    if fit.state == Fit.State.FAILED:
        return f"failed. {fit.message}"
    when = f"in {fit.seconds:.0f} s" if outcome.new else "earlier, on the same data"
    if fit.state == Fit.State.NOT_CONVERGED:
        use = f"In use, as {fit.accepted_by} decided" if fit.accepted_at else "It is not used"
        return f"did not converge {when}: {fit.message}. {use}."
    return (
        f"converged {when} (R-hat {fit.r_hat:.3f}, effective sample size {fit.ess:,.0f}, "
        f"{fit.divergences} divergent)."
    )


def _judge(season: Season, outcomes: list[Outcome]) -> None:
    bad = (Fit.State.FAILED, Fit.State.NOT_CONVERGED)
    if titles := [o.job.title for o in outcomes if o.fit.state in bad and not o.fit.accepted_at]:
        raise CommandError(f"No usable new fit of: {'; '.join(titles)}. See the Models page.")
    if all(outcome.fit.state == Fit.State.TOO_LITTLE_DATA for outcome in outcomes):
        raise CommandError(f"{season} has too little data for any model, so nothing was fitted.")
