"""The kinds of project. Each says here, once, what the pages and the tablet lead with for it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from fieldforms.models import SiteKind
from fieldforms.protocol.abundance import RecaptureSettings
from fieldforms.protocol.area_under_curve import AreaSettings
from fieldforms.protocol.composition import CompositionSettings
from fieldforms.protocol.fitting import FitSettings
from fieldforms.protocol.groups import Group
from fieldforms.protocol.objectives import ObjectiveSettings
from fieldforms.protocol.passage import PassageSettings
from fieldforms.protocol.sampling import SamplingSettings
from fieldforms.protocol.sonar import SonarSettings
from fieldforms.protocol.surveys import SurveySettings
from fieldforms.protocol.tower import TowerSettings
from fieldforms.protocol.weir import WeirSettings


@dataclass(frozen=True)
class ProjectKind:
    name: str
    label: str
    about: str
    # What the season's first estimate takes.
    first_estimate: str
    # A station that has such a site is taken to be this kind of project.
    site_kind: SiteKind
    # The code and kind of each site that it starts with, unless the user names some.
    sites: tuple[tuple[str, SiteKind], ...]
    # The forms that only it uses. Their records, too, mark a station as this kind.
    own_forms: tuple[str, ...]
    settings: tuple[type[Group], ...]
    # By name, the most useful first.
    layouts: tuple[str, ...]
    exports: tuple[str, ...]
    shared_forms: tuple[str, ...] = ()
    # Settings that a new station is asked for, because a wrong default would give a wrong total.
    asks: tuple[str, ...] = ()
    # The label and hint of a box for its sites' names, where a site too many would spoil a total.
    site_question: tuple[str, str] | None = None


TOWER = ProjectKind(
    "tower",
    "Counting tower",
    "Fish are counted for part of every hour.",
    "A tower's estimate starts with its first complete shift.",
    site_kind=SiteKind.TOWER,
    sites=(("tower", SiteKind.TOWER),),
    own_forms=("tower_count", "tower_shift"),
    shared_forms=("fish",),
    settings=(TowerSettings, PassageSettings),
    layouts=("tower", "tower-counts", "history", "fish"),
    exports=("daily", "tower-counts", "age-sex"),
    asks=("period_minutes",),
)
WEIR = ProjectKind(
    "weir",
    "Weir or video",
    "Every fish that passes is counted.",
    "A weir's total starts with its first count.",
    site_kind=SiteKind.WEIR,
    sites=(("weir", SiteKind.WEIR),),
    own_forms=("weir_count",),
    shared_forms=("fish",),
    settings=(WeirSettings, PassageSettings, SamplingSettings, CompositionSettings),
    layouts=("counts", "fish-counts", "weir-counts", "fish", "ages"),
    exports=("daily", "weir-counts", "age-sex"),
)
SONAR = ProjectKind(
    "sonar",
    "Sonar",
    "Targets are counted and measured from the banks.",
    "A sonar estimate starts with the first shift that every bank has recorded.",
    site_kind=SiteKind.SONAR_BANK,
    sites=(("left-bank", SiteKind.SONAR_BANK), ("right-bank", SiteKind.SONAR_BANK)),
    own_forms=("sonar_count", "sonar_recording"),
    settings=(SonarSettings, TowerSettings, PassageSettings, FitSettings),
    layouts=("sonar", "sonar-counts", "lengths", "tethered", "history"),
    exports=("daily", "sonar-days", "sonar-counts", "mixture-days"),
    asks=("period_minutes", "sonar_min_length", "sonar_threshold"),
    site_question=(
        "Sonar banks",
        "One on each line, named as in your files. Blank makes a left and a right bank. "
        "An estimate waits for every bank.",
    ),
)
MARK_RECAPTURE = ProjectKind(
    "mark_recapture",
    "Mark-recapture",
    "Fish are tagged, and looked for again upstream.",
    "A mark-recapture estimate needs marked fish, and a second sample that holds some of them.",
    site_kind=SiteKind.NET,
    sites=(("marking-site", SiteKind.NET), ("spawning-grounds", SiteKind.SECTION)),
    own_forms=("net_set",),
    shared_forms=("fish",),
    settings=(RecaptureSettings, SamplingSettings, ObjectiveSettings),
    layouts=("fish", "capture-histories", "recapture-matrix", "net-sets", "ages"),
    exports=("mark-recapture", "mark-recapture-tests", "fish", "age-sex"),
)
SURVEYS = ProjectKind(
    "surveys",
    "Spawning surveys",
    "Spawners are counted on foot, from a boat or from the air.",
    "A survey estimate needs an expansion factor, calibration years or a stream life.",
    site_kind=SiteKind.TRIBUTARY,
    # A section leaves the index by itself if the station gains tributaries, as by an import.
    sites=(("main-stream", SiteKind.SECTION),),
    own_forms=("survey", "boat_section"),
    settings=(SurveySettings, AreaSettings),
    layouts=("surveys", "stream-surveys", "boat-sections", "past-years"),
    exports=("peak-counts", "survey-series", "area-under-curve-totals", "surveys"),
    site_question=(
        "Streams surveyed",
        "One on each line. Leave it blank for a single stream, or if your files name them.",
    ),
)
KINDS = {kind.name: kind for kind in (TOWER, WEIR, SONAR, MARK_RECAPTURE, SURVEYS)}


@dataclass(frozen=True)
class Project:
    """What a station does. One of no known kind leads with nothing in particular."""

    kinds: tuple[ProjectKind, ...]

    def __bool__(self) -> bool:
        return bool(self.kinds)

    def __str__(self) -> str:
        return ", ".join(kind.label for kind in self.kinds).capitalize()

    @property
    def forms(self) -> list[str]:
        return self._all(lambda kind: kind.own_forms + kind.shared_forms)

    @property
    def other_forms(self) -> list[str]:
        """Those that only other kinds of project use."""
        others = [kind for kind in KINDS.values() if self and kind not in self.kinds]
        return [form for kind in others for form in kind.own_forms]

    @property
    def layouts(self) -> list[str]:
        return self._all(lambda kind: kind.layouts)

    @property
    def exports(self) -> list[str]:
        return self._all(lambda kind: kind.exports)

    @property
    def asks(self) -> list[str]:
        return self._all(lambda kind: kind.asks)

    def uses(self, group: type[Group]) -> bool:
        return any(group in kind.settings for kind in self.kinds)

    def _all(self, names_of: Callable[[ProjectKind], Iterable[str]]) -> list[str]:
        return list(dict.fromkeys(name for kind in self.kinds for name in names_of(kind)))


EVERY_KIND = Project(tuple(KINDS.values()))
