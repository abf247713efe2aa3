"""The Bayesian models that were fitted, and how well their samplers converged."""

from estimation.engine.bayesian import store
from estimation.engine.bayesian.status import Status, statuses
from estimation.models import Fit
from estimation.web.documents import cells
from estimation.web.documents.blocks import Document, Grid, sentences
from estimation.web.documents.sections import Section
from estimation.web.documents.subject import Subject
from estimation.web.wording import long_date, plural
from fieldforms.borrowed import BORROWED
from fieldforms.models import Season
from fieldforms.protocol.fitting import FitSettings


def _attempted(season: Season) -> list[Status]:
    return [each for each in statuses(season) if each.needed and each.latest]


def _own(subject: Subject) -> list[Status]:
    wanted = (subject.species, "") if subject.is_first else (subject.species,)
    return [each for each in _attempted(subject.season) if each.job.species in wanted]


def methods(season: Season) -> str:
    fitted = dict.fromkeys(each.job.model for each in _attempted(season))
    used = {name for model in fitted for name in model.settings}
    return sentences(
        [
            "Models were fitted by Markov chain Monte Carlo, with the No-U-Turn sampler. A fit was "
            "used only if it converged, or if a biologist accepted it and gave a reason.",
            *(f"{model.title}: {model.about}" for model in fitted),
            *(each.note(season) for each in BORROWED.values() if used & each.settings.keys()),
        ]
    )


def _verdict(status: Status) -> str:
    fit, latest = status.in_use, status.fits[0]
    if fit is None:
        return f"Not used: {Fit.State(latest.state).label.lower()}"
    verdict = "Accepted" if fit.accepted_at else "Converged"
    return f"{verdict}, stale" if status.stale else verdict


def write(document: Document, subject: Subject) -> None:
    own = _own(subject)
    rows = [
        {"model": each.job.title, "state": _verdict(each)}
        | {"r_hat": fit.r_hat, "ess": fit.ess, "divergences": fit.divergences}
        for each in own
        for fit in [each.in_use or each.fits[0]]
    ]
    used = [each for each in own if each.in_use]
    stale = "A stale fit was made before the latest changes to its data."
    document.say(
        f"Of {plural(len(own), 'model')} tried, {len(used)} can be used.",
        Grid(
            f"Convergence of the Bayesian models, {subject.where}.",
            (
                cells.text("Model", "model"),
                cells.text("State", "state"),
                cells.count("Highest R-hat", "r_hat", 3),
                cells.count("Least effective sample", "ess"),
                cells.count("Divergences", "divergences"),
            ),
            rows,
            note=stale if any(each.stale for each in own) else "",
        ),
    )
    for each in used:
        _write_fit(document, subject, each)


def _write_fit(document: Document, subject: Subject, status: Status) -> None:
    model, title = status.job.model, status.job.title
    fit = store.adopted(subject.season, model.name, status.job.species)
    if fit is None:
        return
    # A chart draws the newest fit, which is not always the one in use.
    drawn = model.chart and store.shown(subject.season, model.name, status.job.species) == fit
    made = fit.started_at.astimezone(subject.season.station.zone).date()
    said = f"{title}: fitted on {long_date(made)}, {made.year}."
    if fit.accepted_at:
        said += f" It was accepted without converging: {fit.accepted_because}"
    document.say(
        said,
        Grid(
            f"{title}: estimates, {subject.where}.",
            (cells.text("Quantity", "label"), cells.text("Estimate", "value")),
            [{"label": label, "value": value} for label, value in model.summary(fit.output)],
        ),
        subject.figure(model.chart, f"{title}, {subject.where}. {model.chart_hint}")
        if drawn
        else None,
    )


SECTIONS = [Section("Bayesian models", 30, _own, write, methods, (FitSettings,))]
