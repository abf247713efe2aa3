"""Which fit is in use, which is the latest, and a biologist's acceptance of a doubtful one."""

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from estimation.engine.bayesian.registry import ANY_FIT, fit_input
from estimation.models import Fit
from fieldforms.errors import Refused
from fieldforms.kinds import Note
from fieldforms.models import Season
from fieldforms.services.changes import Actor
from fieldforms.services.revisions import mark_changed

SAMPLED = (Fit.State.CONVERGED, Fit.State.NOT_CONVERGED)
# The data that an earlier fit rested on are gone, so it is no longer used.
ENDING = (Fit.State.TOO_LITTLE_DATA, Fit.State.NOT_NEEDED)


def fits_of(season: Season, model: str, species: str = "") -> QuerySet[Fit]:
    """Newest first."""
    return Fit.objects.filter(season=season, model=model, species=species).order_by("-pk")


def adopted(season: Season, model: str, species: str = "") -> Fit | None:
    """The fit in use, stale or not: the newest that converged or that a biologist accepted."""
    decisive = Q(state__in=(Fit.State.CONVERGED, *ENDING)) | Q(accepted_at__isnull=False)
    found = fits_of(season, model, species).filter(decisive)[:1]
    return next((fit for fit in found if fit.state in SAMPLED), None)


def shown(season: Season, model: str, species: str = "") -> Fit | None:
    """The newest fit that has draws, converged or not. For plots, never for estimates."""
    fit = fits_of(season, model, species).exclude(state=Fit.State.FAILED).first()
    return fit if fit and fit.state in SAMPLED else None


def accept(*, fit: Fit, actor: Actor, reason: str) -> None:
    """Put a fit to use although it has not converged."""
    try:
        reason = Note().clean(reason)
    except ValueError as error:
        raise Refused(str(error)) from None
    if not reason:
        raise Refused("Give a reason for using a fit that has not converged.")
    if shown(fit.season, fit.model, fit.species) != fit:
        raise Refused("There is a newer fit. Look at that one first.")
    undecided = Fit.objects.filter(pk=fit.pk, state=Fit.State.NOT_CONVERGED, accepted_at=None)
    with transaction.atomic():
        now = timezone.now()
        if not undecided.update(accepted_at=now, accepted_by=actor.author, accepted_because=reason):
            raise Refused("This fit is already in use.")
        mark_changed(fit.season, ANY_FIT, fit_input(fit.model))
