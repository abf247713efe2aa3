"""The species whose sum of days is a minimum or unreliable, so that later years do not learn it."""

from estimation.engine.details import as_details
from estimation.engine.registry import Analysis, Context, Output
from estimation.topics.history.summaries import KeptMarks


def compute(context: Context) -> Output:
    marked = [run.species for run in context.earlier["daily"].headlines if run.minimum]
    return Output(details=as_details(KeptMarks(marked)))


ANALYSIS = Analysis("kept_marks", compute, reads=("daily",))
