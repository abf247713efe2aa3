"""The sonar hand-count form (Matter and Tyers 2019, appendix A2)."""

from fieldforms.definitions import Derived, Values, defaulted, field_form, optional, required
from fieldforms.kinds import AtSite, Day, Note, Text, YesNo
from fieldforms.models.counts import HOUR, NET_TALLY, TALLY
from fieldforms.models.records import Record
from fieldforms.models.stations import Season, SiteKind


def _passage(values: Values, season: Season) -> int | None:
    if values["up"] is None and values["down"] is None:
        return None
    return int((values["up"] or 0) - (values["down"] or 0))


@field_form(
    "sonar_count",
    "Sonar hand count",
    slot=("site", "date", "hour"),
    derived=(Derived("passage", "Net passage", NET_TALLY, _passage, "fish"),),
)
class SonarCount(Record):
    """One bank's top-of-the-hour recording, counted by eye."""

    site = required("Bank", AtSite(SiteKind.SONAR_BANK), carry=True)
    date = required("Date", Day(), carry=True)
    hour = required("Hour", HOUR, help="The hour at the station in which the recording starts.")
    up = optional("Up", TALLY, unit="fish", help="Upstream, at or over the inseason threshold.")
    down = optional("Down", TALLY, unit="fish", help="Downstream, at or over the threshold.")
    small_up = optional("Small, up", TALLY, unit="fish", help="Salmon under the threshold.")
    small_down = optional("Small, down", TALLY, unit="fish", help="Salmon under the threshold.")
    missed = defaulted(
        "Could not count", YesNo(), False, help="No usable recording; any numbers are left out."
    )
    observer = optional("Observer", Text(), carry=True)
    comment = optional("Comment", Note())
