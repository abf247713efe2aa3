"""How sonar targets are told apart. Defaults follow Matter and Tyers (2019)."""

from dataclasses import dataclass

from fieldforms.fish_kinds import LENGTH
from fieldforms.kinds import Choice, Text, YesNo
from fieldforms.protocol.groups import Group, setting


@dataclass(frozen=True)
class SonarSettings(Group):
    title = "Sonar"
    order = 20

    use_sonar: bool = setting(
        "Fill tower gaps from sonar", YesNo(), True, help="If not, sonar is shown but not used."
    )
    sonar_banks: str | None = setting(
        "Banks in use",
        Text(500),
        None,
        help="Their codes, with commas between. Blank for all. A block needs every one.",
    )
    sonar_later_banks: str | None = setting(
        "Banks added later",
        Text(500),
        None,
        help="Filled in when one is added. They are needed only if the season has their records.",
        lasting=False,
    )
    sonar_min_length: int = setting(
        "Shortest salmon", LENGTH, 450, unit="mm", help="Shorter targets are left out."
    )
    sonar_threshold: int = setting(
        "Inseason threshold",
        LENGTH,
        650,
        unit="mm",
        help="A target of this length or more is taken for the season's first species.",
    )
    sonar_small_fish: str = setting(
        "Targets under the threshold",
        Choice({"mixed": "A mix of species: show only", "second": "The second species"}),
        "mixed",
        help="They include the first species' small fish, which the mixture model tells apart.",
    )

    def contradictions(self) -> dict[str, str]:
        if self.sonar_min_length > self.sonar_threshold:
            return {"sonar_threshold": "The threshold is below the shortest salmon."}
        return {}
