"""The set net's effort and catch."""

from estimation.topics.set_net.analysis import NET_DAYS
from estimation.web.documents import cells
from estimation.web.documents.blocks import Document, Grid
from estimation.web.documents.sections import Section
from estimation.web.documents.subject import Subject
from estimation.web.wording import long_date, number, plural
from fieldforms.protocol.objectives import ObjectiveSettings

NET_METHODS = (
    "Effort is the time that the net was out, less the time spent handling fish. Catch per unit "
    "of effort (CPUE) is fish per hour, over the sets that have both a catch and an effort."
)
NET_FIELDS = (
    cells.day(),
    cells.count("Sets", "sets"),
    cells.count("Hours", "effort", 1),
    cells.count("Catch", "catch"),
    cells.count("CPUE", "cpue", 2),
    cells.count("Tagged", "tagged"),
    cells.count("Total catch", "cumulative_catch"),
    cells.count("Tags out", "tags_out"),
)


def was_netted(subject: Subject) -> bool:
    """Every species has a row for each day fished, but only the first is worth a row of zeros."""
    days = subject.rows(NET_DAYS)
    return bool(days) and (subject.is_first or bool(days[-1]["cumulative_catch"]))


def net_summary(subject: Subject) -> str:
    days = subject.rows(NET_DAYS)
    last = days[-1]
    return (
        f"The set net fished {number(last['cumulative_effort'], 1)} hours on "
        f"{plural(len(days), 'day')} to {long_date(last['date'])}, and caught "
        f"{number(last['cumulative_catch'] or 0)} {subject.name}; "
        f"{number(last['tags_out'] or 0)} were marked and released."
    )


def write_net(document: Document, subject: Subject) -> None:
    of = f"{subject.name}, {subject.where}"
    document.say(
        net_summary(subject),
        Grid(f"Daily set-net effort and catch of {of}.", NET_FIELDS, subject.rows(NET_DAYS)),
        subject.figure("net-cpue", f"Set-net catch per hour of {of}."),
        subject.figure("net-catch", f"Cumulative set-net catch and tags out for {of}."),
    )


SECTIONS = [
    Section(
        "Set net",
        35,
        was_netted,
        write_net,
        lambda _: NET_METHODS,
        (ObjectiveSettings,),
        net_summary,
        in_update=True,
    )
]
